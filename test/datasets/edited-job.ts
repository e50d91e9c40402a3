import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { dataset, defineJob, files, schema, t } from 'tidemark';
import { resolveJob } from '../../src/job/resolve-job.js';
import { followRename } from '../../src/scheduler/operations/rename.js';
import { findVersion } from '../../src/state/datasets/versions.js';

const TYPES = {
  int32: () => t.int32(),
  int64: () => t.int64(),
  float64: () => t.float64(),
  decimal: () => t.decimal(10, 1),
  finer: () => t.decimal(12, 3),
  string: () => t.string(),
};

/** For each part of a job that a user may edit, its choices. No result depends on which files share a run. */
export const CHOICES = {
  name: ['first', 'second', 'third'],
  dataset: ['rows', 'lines'],
  write: [
    {},
    { partitionBy: ['n'] },
    { mode: 'upsert', key: ['k'] },
    { mode: 'upsert', key: ['n'] },
    { mode: 'upsert', key: ['k', 'n'] },
    { mode: 'upsert', key: ['k'], orderBy: 'n' },
    { mode: 'upsert', key: ['k'], partitionBy: ['day'] },
    { mode: 'overwrite-partitions', partitionBy: ['day'] },
    { mode: 'overwrite-partitions', partitionBy: ['day', 'n'] },
    { mode: 'overwrite-partitions', partitionBy: ['day'], whole: true },
    { mode: 'overwrite-partitions', partitionBy: ['day', 'n'], whole: true },
    { mode: 'replace', read: 'current' },
  ],
  type: Object.keys(TYPES),
  declared: [false, true],
  nullValues: [undefined, ['b']],
  log: [false, true],
  file: [[], ['out/all.csv'], [{ path: 'out/all.csv', delimiter: ';' }]],
  folder: [
    { format: 'csv', partitionBy: ['n'] },
    { format: 'csv', partitionBy: ['day', 'k'] },
    { format: 'jsonl', partitionBy: ['k'] },
  ],
};

export function jobOf({ name, dataset: target, write: { whole, read, ...write }, type, ...rest }) {
  const row = { k: t.string().nullable(), n: TYPES[type]() };
  const out = dataset(target, {
    ...write,
    schema: rest.declared ? schema({ ...row, day: t.date() }) : undefined,
    export: [...rest.file, { path: 'out/parts', ...rest.folder }],
  });
  const log = rest.log && !whole;
  return defineJob({
    name,
    drift: false,
    incremental: whole ? undefined : { version: 1 },
    inputs: { rows: files('in/{day:YYYY-MM-DD}.csv', { schema: schema(row), read, nullValues: rest.nullValues }) },
    outputs: { out, ...(log && { log: dataset('log', { mode: read ? 'replace' : 'append' }) }) },
    transform: ({ rows }) => ({ out: rows, ...(log && { log: rows }) }),
  });
}

/** What `tidemark rename` does once the project's only job is this one. */
export function rename(p, from, job) {
  const { manifest } = resolveJob(job, `jobs/${job.name}.ts`, p.project);
  return followRename(p.store, { jobs: [manifest], broken: [] }, from, job.name);
}

/** The sorted lines of each file at or below a path. */
export function exported(root, path) {
  const top = join(root, path);
  if (!existsSync(top)) return {};
  const paths = statSync(top).isFile() ? [''] : readdirSync(top, { recursive: true });
  const linesIn = (file) => readFileSync(file, 'utf8').trimEnd().split('\n').sort();
  return Object.fromEntries(
    paths.filter((each) => statSync(join(top, each)).isFile()).map((each) => [each, linesIn(join(top, each))]),
  );
}

/** All that others can see of a job's datasets and exports. */
export async function published(p, job) {
  const seen = {};
  for (const { source, options } of Object.values(job.outputs)) {
    const { columns, partitionBy } = await findVersion(p.store.db, source);
    seen[source] = { columns, partitionBy, rows: (await p.lines(source)).sort() };
    for (const each of options.export ?? []) seen[each.path ?? each] = exported(p.root, each.path ?? each);
  }
  return seen;
}
