import { dataset, defineJob, files } from 'tidemark';
import { withSandbox } from 'tidemark/testing';
import { expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';

it("does not keep every run's input in the engine, where many runs share a process", async () => {
  const job = defineJob({
    name: 'wide',
    drift: false,
    inputs: { rows: files('in.csv') },
    outputs: { first: dataset('first') },
    transform: ({ rows }) => ({ first: rows.select('c0') }),
  });
  const names = Array.from({ length: 200 }, (_, at) => `c${at}`);
  const rows = { content: [names, ...Array(200).fill(names.map((_, at) => at))].join('\n'), as: 'in.csv' };
  await withSandbox(async (sandbox) => {
    for (let run = 0; run < 8; run++) await sandbox.run(job, { inputs: { rows } });
  });
  expect(await (await getEngine()).rows('FROM duckdb_tables() WHERE column_count >= 200')).toHaveLength(5);
});
