import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const job = (name, body, top = '') => ({
  [`jobs/${name}.ts`]: `import { writeSync } from 'node:fs';
import { dataset, defineJob, files, param, postgres, schema, secret, source, t } from 'tidemark';
${top}
export default defineJob({ name: '${name}', ${body} });`,
});

/** Stops `serve`, and gives all that it showed of these jobs and of their runs, and every file of its state. */
export async function allShown(serve, stateDir, jobs) {
  const runs = JSON.parse(await serve.request('/api/v1/runs')).items.map(({ runId }) => runId);
  const datasets = JSON.parse(await serve.request('/api/v1/datasets')).items.map(({ name }) => name);
  const routes = [
    ...['/', '/metrics', '/api/v1/jobs', '/api/v1/runs', '/api/v1/datasets'],
    ...datasets.flatMap((name) => [`/datasets/${name}`, `/api/v1/datasets/${name}`]),
    ...jobs.flatMap((name) => [`/jobs/${name}`, `/api/v1/jobs/${name}`, `/api/v1/jobs/${name}/statistics`]),
    ...runs.flatMap((id) => [
      `/runs/${id}`,
      ...['', '/logs?limit=500', '/rejects', '/profiles'].map((part) => `/api/v1/runs/${id}${part}`),
    ]),
  ];
  const seen = {};
  for (const route of routes) seen[route] = await serve.request(route);
  const { stdout, stderr } = await serve.kill('SIGTERM');
  seen.log = stdout + stderr;
  for (const file of readdirSync(stateDir, { recursive: true }))
    if (statSync(join(stateDir, file)).isFile()) seen[file] = readFileSync(join(stateDir, file), 'latin1');
  return seen;
}

/** Each place that matches, with the text around the match. */
export function leaksIn(seen, trace) {
  return Object.entries(seen).flatMap(([where, text]) =>
    [...text.matchAll(new RegExp(trace, 'g'))].map(
      ({ index }) => `${where}: ${text.slice(Math.max(0, index - 40), index + 20)}`,
    ),
  );
}
