import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { arrowContest, csvContest } from '../support/contests.mjs';
import { interleave, ratioRow } from '../support/samples.mjs';

async function compare(work, makeContest, options) {
  const [watched, unwatched] = [await makeContest(5_000_000, options), await makeContest(5_000_000, options)];
  const source = readFileSync(unwatched.jobFile, 'utf8');
  assert.match(source, /incremental:/);
  writeFileSync(unwatched.jobFile, source.replace('incremental:', 'drift: false, incremental:'));
  const [ours, theirs] = await interleave(11, [watched.ours, unwatched.ours]);
  return ratioRow(work, ours, theirs, 'drift: false', 1.15);
}

export default async function* drift() {
  yield compare('Watching 5 million CSV rows for drift', csvContest, {});
  yield compare('The same for Arrow', arrowContest, {});
  yield compare('The same for Arrow with LZ4', arrowContest, { lz4: true });
}
