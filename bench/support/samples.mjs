export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Calls the contenders in turn, so that a change in the machine's load meets them all. Each gives `{ ms, peakMb }`,
 * and the result has its median time and highest peak. The first round only warms the caches.
 */
export async function interleave(repeats, contenders) {
  const samples = contenders.map(() => []);
  for (let round = 0; round <= repeats; round++) {
    for (const [at, contender] of contenders.entries()) {
      const sample = await contender();
      if (round > 0) samples[at].push(sample);
    }
  }
  return samples.map((each) => ({
    ms: median(each.map(({ ms }) => ms)),
    peakMb: Math.max(...each.map(({ peakMb }) => peakMb)),
  }));
}

export function formatMs(ms) {
  return ms < 100 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

/** A row that compares two times. Without `most` it has no target. */
export function ratioRow(work, ours, theirs, baseline, most) {
  const ratio = ours.ms / theirs.ms;
  const found = `${ratio.toFixed(2)} ×: ${formatMs(ours.ms)} against ${formatMs(theirs.ms)} for ${baseline}`;
  return most === undefined ? { work, found } : { work, found, target: `≤ ${most} ×`, met: ratio <= most };
}

export function memoryRow(work, megabytes, most) {
  return { work, found: `${Math.round(megabytes)} MB`, target: `≤ ${most} MB`, met: megabytes <= most };
}
