import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { checkGraph } from '../../src/job/check-graph.js';
import { listJobFiles } from '../../src/job/job-files.js';
import { describeJobFile, loadJob } from '../../src/job/load.js';
import { openProject } from '../../src/job/open-project.js';
import { scratch, tidemark } from '../support/cli.js';

const job = (name, options = 'run() {}') =>
  `import { dataset, defineJob, files, param } from 'tidemark';\nexport default defineJob({ name: '${name}', ${options} });`;
const dataJob = (output, input = "files('in/*.csv')") =>
  `inputs: { rows: ${input} }, outputs: { out: ${output} }, transform: ({ rows }) => ({ out: rows })`;
const projectWith = (files, env?) => openProject({ root: scratch(files), env, variables: {} });

async function describeAll(files) {
  const project = await projectWith(files);
  const found = await Promise.all(listJobFiles(project).map(({ name }) => describeJobFile(project, name)));
  return checkGraph({ jobs: found.flatMap(({ jobs }) => jobs), broken: found.flatMap(({ broken }) => broken) });
}

it('finds jobs in every kind of file, in a folder with no node_modules', async () => {
  const { jobs, broken } = await describeAll({
    'jobs/a.ts': job('a'),
    'jobs/b.js': job('b'),
    'jobs/c.mjs': `import { zone } from './_shared.mjs';\n${job('c', 'timezone: zone, run() {}')}`,
    'jobs/_shared.mjs': "import { t } from 'tidemark';\nexport const zone = t && 'Europe/Berlin';",
    'jobs/d/job.ts': `import { every } from './steps.js';\n${job('d', "schedule: every, command: ['true']")}`,
    'jobs/d/steps.ts': "export const every: string = '@daily';",
    'jobs/a.test.ts': 'throw new Error("not a job")',
    'jobs/notes.md': '',
  });
  expect(broken).toEqual([]);
  expect(jobs).toMatchObject([
    { name: 'a', kind: 'function' },
    { name: 'b' },
    { name: 'c', timezone: 'Europe/Berlin' },
    { name: 'd', kind: 'command', schedule: '@daily', file: 'jobs/d/job.ts' },
  ]);
});

it.each([
  [job('a', "timezone: 'Mars/Base', run() {}"), /timezone: .*Mars\/Base/],
  [job('a', "schedule: '61 * * * *', run() {}"), /61 \* \* \* \*/],
  [job('a', "shedule: '@daily', run() {}"), /there is no option "shedule" \(known: .* schedule,/],
  [job('a', 'timeout: 90, run() {}'), /timeout: expected a duration such as "90s"/],
  [job('a', "memoryLimit: 'lots', run() {}"), /"lots" is not a memory limit/],
  [job('a', "labels: { job: 'x' }, run() {}"), /labels.job: these labels are taken/],
  [job('a', "params: { n: param.number('x') }, run() {}"), /Parameter "n" is "x"; expected a number/],
  [job('a', 'command: 7'), /command: expected a list/],
  [job('a', "run() {}, command: ['true']"), /exactly one of transform, run, command and ping/],
  [job('a', dataJob("dataset('x', { mode: 'upsert' })")), /outputs.out.options: mode "upsert" and key/],
  [job('a', dataJob("dataset('../x')")), /a name is up to 100 letters/],
  [job('a', dataJob("files('x.csv')")), /give the dataset an export/],
  [job('a', dataJob("dataset('x', { export: 'out.txt' })")), /export "out.txt": its name tells no format/],
  [job('a', dataJob("dataset('x')", "files('{day:yyyy}.csv')")), /input "rows": .*"yyyy" is not a format/],
  [job('a', 'params: { n: param.int() }, run() {}'), /a.ts: line 2: param.int is not a function/],
  [job('b'), /named "b", but its file says "a"/],
  ['export const helper = 1;', /start its name with "_"/],
  ['export default {\n  name: ;', /Unexpected token.*jobs\/a.ts:2/],
  ["import 'no-such-package';", /Cannot find module 'no-such-package'$/],
])('reports a broken file, and loads the others: %#', async (source, message) => {
  const { jobs, broken } = await describeAll({ 'jobs/a.ts': source, 'jobs/z.ts': job('z') });
  expect(jobs.map(({ name }) => name)).toEqual(['z']);
  expect(broken).toMatchObject([{ name: 'a', error: expect.stringMatching(/^jobs\/a.ts: /) }]);
  expect(broken[0].error).toMatch(message);
});

it('refuses cycles, shared outputs and unknown jobs, and nothing else', async () => {
  const { jobs, broken } = await describeAll({
    'jobs/a.ts': job('a', `after: 'b', ${dataJob("dataset('from_a')")}`),
    'jobs/b.ts': job('b', dataJob("dataset('from_b')", "dataset('from_a', { trigger: true })")),
    'jobs/c.ts': job('c', dataJob("dataset('shared')")),
    'jobs/d.ts': job('d', dataJob("dataset('shared')")),
    'jobs/e.ts': job('e', "after: ['nobody'], run() {}"),
    'jobs/f.ts': job('f', "after: ['a'], run() {}"),
  });
  expect(jobs.map(({ name }) => name)).toEqual(['f']);
  expect(broken.map(({ error }) => error)).toEqual([
    expect.stringContaining('a → b → a'),
    expect.stringContaining('b → a → b'),
    expect.stringContaining('"shared" is written by c and d'),
    expect.stringContaining('"shared" is written by c and d'),
    expect.stringContaining('there is no job "nobody"'),
  ]);
});

it('has a job only in its environments', async () => {
  const files = { 'jobs/a.ts': job('a', "environments: ['development'], run() {}") };
  expect(await describeAll(files)).toEqual({ jobs: [], broken: [] });
  await expect(loadJob(await projectWith(files), 'a')).rejects.toThrow('it runs only in development');
  expect((await loadJob(await projectWith(files, 'development'), 'a')).manifest.name).toBe('a');
});

it("takes an environment's paths and parameters from the config file", async () => {
  const project = await projectWith({
    'jobs/a.ts': job('a', `params: { n: param.number(1) }, ${dataJob("dataset('x', { export: 'x.csv' })")}`),
    'tidemark.config.ts':
      "export default { jobs: { a: { params: { n: 2 }, inputs: { rows: 's3://b/*.csv' }, exports: { out: ['y.csv'] } } } };",
  });
  expect((await loadJob(project, 'a')).manifest).toMatchObject({
    params: { n: { default: 2 } },
    inputs: [{ source: 's3://b/*.csv' }],
    outputs: [{ exports: ['y.csv'] }],
  });
});

it('checks a project without running it or leaving a state', async () => {
  const reader = job('reader', dataJob("dataset('copy')", "dataset('typo', { trigger: true })"));
  const sound = await tidemark(scratch({ 'jobs/reader.ts': reader }), ['check']);
  expect(sound).toMatchObject({ code: 0, stdout: '1 of 1 jobs load in production.\n' });
  expect(sound.stderr).toContain('no job writes "typo"');
  expect(sound.stderr).toContain('neither a schedule nor a maxAge');

  const root = scratch({ 'jobs/a.ts': job('a', "after: 'a', run() {}") });
  expect(await tidemark(root, ['check'])).toMatchObject({ code: 1, stdout: expect.stringContaining('a → a') });
  expect(readdirSync(root)).toEqual(['jobs']);
});
