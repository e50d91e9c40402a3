import { tidemark } from '../support/cli.js';

export function jobFile(name, body) {
  const imports = `import { existsSync } from 'node:fs';\nimport { defineJob, param } from 'tidemark';`;
  return { [`jobs/${name}.ts`]: `${imports}\nexport default defineJob({ name: '${name}', ${body} });\n` };
}

/** A job's body that goes on until the file "go" exists, or it is stopped. */
export const UNTIL_GO = `run: async (ctx) => {
  ctx.log.info('at the gate, pid ' + process.pid);
  while (!existsSync('go') && !ctx.signal.aborted) await new Promise((resolve) => setTimeout(resolve, 20));
  ctx.log.info('through the gate');
}`;

export async function runsOf(root, job) {
  return JSON.parse((await tidemark(root, ['runs', job, '--json'])).stdout);
}

/** Oldest first. */
export async function statusesOf(root, job) {
  return (await runsOf(root, job)).map((run) => run.status).reverse();
}
