/** A property test's seed and number of cases, unless `SEED` and `RUNS` ask for others. */
export function draws(seed, numRuns) {
  return { seed: Number(process.env.SEED ?? seed), numRuns: Number(process.env.RUNS ?? numRuns) };
}
