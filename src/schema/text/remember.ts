const MOST_KEPT = 4096;

/** Keeps the first results. A column of dates repeats few texts, and parsing one costs far more than a look-up. */
export function remember<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    const kept = known.get(text);
    if (kept !== undefined) return kept;
    const result = compute(text);
    // A copy, since a slice would keep the whole chunk of the file that it was cut from.
    if (known.size < MOST_KEPT && result !== undefined) known.set(Buffer.from(text).toString(), result);
    return result;
  };
}
