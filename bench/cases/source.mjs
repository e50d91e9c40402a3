import assert from 'node:assert/strict';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { BENCH } from '../support/places.mjs';
import { runNode } from '../support/processes.mjs';
import { Project } from '../support/project.mjs';
import { interleave, memoryRow, ratioRow } from '../support/samples.mjs';

const jobFile = (rows, tied) => `
import { dataset, defineJob, schema, source, t } from 'tidemark';
import { orderPages } from '../pages.mjs';

export default defineJob({
  name: 'orders',
  incremental: { version: 1 },
  inputs: {
    orders: source(() => orderPages(${rows}, { tied: ${tied} }), {
      schema: schema({
        id: t.int64(), region: t.string(), amount: t.float64().min(0), note: t.string().nullable(), updated_at: t.timestamp(),
      }),
      cursor: 'updated_at',
    }),
  },
  outputs: { copy: dataset('copy') },
  transform: ({ orders }) => ({ copy: orders }),
});`;

function contest(rows, tied = false) {
  const project = new Project().write('jobs/orders.ts', jobFile(rows, tied));
  copyFileSync(join(BENCH, 'data/pages.mjs'), project.place('pages.mjs'));
  const reading = async (expected) => {
    const run = await project.run('orders');
    assert.equal(run.stats['orders.records_read'] ?? 0, expected);
    return run;
  };
  return {
    first() {
      project.forget();
      return reading(rows);
    },
    again: () => reading(0),
    loop: () => runNode([join(BENCH, 'baselines/json-lines.mjs'), String(rows), project.place('orders.jsonl')]),
  };
}

export default async function* source() {
  for (const [millions, repeats] of [
    [1, 5],
    [10, 1],
  ]) {
    const { first, loop } = contest(millions * 1e6);
    const [ours, theirs] = await interleave(repeats, [first, loop]);
    yield ratioRow(`A source of ${millions} million rows`, ours, theirs, 'a loop that writes JSON Lines', 3);
    yield memoryRow('Its peak memory, all processes', ours.peakMb, 512);
  }
  const tied = contest(3e6, true);
  const [first, again] = await interleave(1, [tied.first, tied.again]);
  yield ratioRow('An idle run that drops 3 million ties', again, first, 'the run that consumed them');
  yield memoryRow('Their peak memory, all processes', Math.max(first.peakMb, again.peakMb), 512);
}
