import { col, count, type Frame, lit, when } from 'tidemark';

type Reading = { value: number };

/** Marks the values beyond two sample standard deviations of the mean. */
export function markOutliers(readings: Frame<Reading>) {
  const distance = col('value').sub(col('value').mean().over({})).abs();
  return readings.withColumns({ outlier: distance.gt(col('value').stddev().over({}).mul(2)).fillNull(false) });
}

export function summarise(readings: Frame<Reading & { outlier: boolean }>) {
  return readings.groupBy().agg({
    count: count(),
    mean: col('value').mean(),
    stddev: col('value').stddev(),
    outliers: when(col('outlier'), 1).count(),
  });
}

export function addRejects(rejects: number) {
  return <Row>(summary: Frame<Row>) => summary.withColumns({ rejects: lit(BigInt(rejects)) });
}
