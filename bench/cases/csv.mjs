import { csvContest } from '../support/contests.mjs';
import { interleave, ratioRow } from '../support/samples.mjs';

async function compare(work, options, most) {
  const contest = await csvContest(5_000_000, options);
  const [ours, theirs] = await interleave(5, [contest.ours, contest.theirs]);
  await contest.check();
  return ratioRow(work, ours, theirs, 'DuckDB', most);
}

export default async function* csv() {
  yield compare('5 million CSV rows', {}, 2.5);
  yield compare('The same with 5,000 rows rejected', { badEvery: 1000 });
}
