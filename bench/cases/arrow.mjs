import { arrowContest } from '../support/contests.mjs';
import { interleave, ratioRow } from '../support/samples.mjs';

async function compare(work, options) {
  const contest = await arrowContest(5_000_000, options);
  const [ours, theirs] = await interleave(5, [contest.ours, contest.theirs]);
  await contest.check();
  return ratioRow(work, ours, theirs, 'nodejs-polars', 3);
}

export default async function* arrow() {
  yield compare('5 million Arrow rows', {});
  yield compare('5 million Arrow rows, LZ4', { lz4: true });
}
