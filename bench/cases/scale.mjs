import { arrowContest, csvContest } from '../support/contests.mjs';
import { interleave, memoryRow, ratioRow } from '../support/samples.mjs';

async function* compare(format, contestOf, options) {
  const [small, large] = [await contestOf(5_000_000, options), await contestOf(50_000_000, options)];
  const [ofSmall, ofLarge] = await interleave(3, [small.ours, large.ours]);
  await large.check();
  yield ratioRow(`50 million ${format} rows`, ofLarge, ofSmall, '5 million', 11);
  yield memoryRow('Their peak memory, all processes', ofLarge.peakMb, 512);
}

export default async function* scale() {
  yield* compare('Arrow', arrowContest);
  yield* compare('LZ4 Arrow', arrowContest, { lz4: true });
  yield* compare('CSV', csvContest);
}
