import { dataset, defineJob, files, schema, t } from 'tidemark';

export const pair = schema({ key: t.string().nullable(), value: t.int64() });

export const csv = (...rows) => `key,value\n${rows.map((row) => `${row}\n`).join('')}`;

/** An incremental job that copies in/*.csv to the dataset "copy". */
export function copyJob({ input = {}, output = {}, ...options } = {}) {
  return defineJob({
    name: 'copy',
    incremental: { version: 1 },
    inputs: { rows: files('in/*.csv', { schema: pair, ...input }) },
    outputs: { out: dataset('copy', output) },
    transform: ({ rows }) => ({ out: rows }),
    ...options,
  });
}

/** A job that reads the dataset "copy" into the dataset "mirror". */
export function mirrorJob(input = {}) {
  return copyJob({ name: 'mirror', inputs: { rows: dataset('copy', input) }, outputs: { out: dataset('mirror') } });
}
