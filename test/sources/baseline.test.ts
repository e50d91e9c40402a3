import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const job = (body, transform) => `
import { col, dataset, defineJob, schema, source, t } from 'tidemark';
export default defineJob({
  name: 'copy',
  incremental: { version: 1 },
  inputs: {
    rows: source(async function* () { ${body} }, {
      schema: schema({ id: t.int64(), price: t.decimal(6, 2), code: t.string() }), cursor: 'id', maxRejected: 0.5,
    }),
  },
  outputs: { all: dataset('all') },
  transform: ({ rows }) => ({ all: ${transform} }),
});`;

it('freezes the rows for a baseline, bad ones too, and replays them without the source', async () => {
  const rows = "yield [{ id: 1, price: 0.1, code: '2026-01-31T10:00Z' }, { id: 2, price: 'x', code: 7 }];";
  const root = scratch({ 'jobs/copy.ts': job(rows, 'rows') });
  expect(await tidemark(root, ['regress', 'copy', '--update'])).toMatchObject({ code: 0 });
  const recorded = readFileSync(join(root, 'jobs/copy/baseline/baseline.json'), 'utf8');
  expect(recorded).toMatch(/"rows.records_rejected": 1/);

  const isSame = "col('code').eq('2026-01-31T10:00Z')";
  writeFiles(root, { 'jobs/copy.ts': job("throw new Error('unreachable');", `rows.filter(${isSame})`) });
  expect(await tidemark(root, ['regress', 'copy'])).toMatchObject({ code: 0 });
});
