import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { importUserFile } from '../../src/job/import-user-file.js';
import { openProject } from '../../src/job/open-project.js';
import { resolveJob } from '../../src/job/resolve-job.js';
import { built, installRoot } from '../../src/support/install.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const read = (page) => readFileSync(join(installRoot, page), 'utf8');
const PAGES = [
  'README.md',
  ...readdirSync(join(installRoot, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const EXAMPLES = PAGES.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], at) => ({
    name: `${page.replace(/\W/g, '-')}-${at + 1}.ts`,
    code,
  })),
);

describe('the examples', () => {
  it('compile', () => {
    const compilerOptions = {
      ...{ target: 'es2023', module: 'preserve', strict: true, noEmit: true, skipLibCheck: true },
      ...{ types: ['node'], typeRoots: [join(installRoot, 'node_modules/@types')] },
      paths: { tidemark: [built('index.d.ts')], 'tidemark/testing': [built('testing/index.d.ts')] },
    };
    const cwd = scratch(Object.fromEntries(EXAMPLES.map(({ name, code }) => [name, code])));
    writeFiles(cwd, { 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    const tsc = spawnSync(process.execPath, [join(installRoot, 'node_modules/typescript/bin/tsc')], {
      cwd,
      encoding: 'utf8',
    });
    expect({ status: tsc.status, stdout: tsc.stdout }).toEqual({ status: 0, stdout: '' });
    expect(EXAMPLES.length).toBeGreaterThan(10);
  });

  // One that names a registered schema needs its registry.
  const loadable = EXAMPLES.filter(({ code }) => code.includes('export default') && !code.includes('registeredSchema'));
  it.each(loadable)('load: $name', async ({ code }) => {
    const file = code.includes('default defineConfig') ? 'tidemark.config.ts' : 'job.ts';
    const project = await openProject({ root: scratch({ [file]: code }), variables: {} });
    if (file === 'job.ts')
      expect(resolveJob(await importUserFile(join(project.root, file)), file, project).manifest.name).toBeTruthy();
    else expect(project.env).toBe('production');
  });

  it("run: the README's job", async () => {
    const root = scratch({
      'jobs/orders.ts': EXAMPLES[0].code,
      'inbox/1.csv': 'id,region,amount\n1,north,2.5\n2,north,4\n',
    });
    expect((await tidemark(root, ['run', 'orders'])).code).toBe(0);
    expect((await tidemark(root, ['cat', 'sales', '--format', 'csv'])).stdout).toBe('region,total\nnorth,6.5\n');
  });
});

it.each(PAGES)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (target) =>
    [...read(target).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = [
    ...read(page)
      .replace(/```.*?```|`[^`]*`/gs, '')
      .matchAll(/\]\((?!http)([^)]+)\)/g),
  ].map(([, link]) => link);
  const dead = links.filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(installRoot, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(dead).toEqual([]);
});
