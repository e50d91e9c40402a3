/** What is left of a name without its case and spacing: `Order ID`, `order_id` and `orderId` are all `orderid`. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

/** For each wanted name, the indexes of the names that answer to it: the exact ones, or else the loose ones. */
export function matchNames(wanted: string[], names: string[]): number[][] {
  const claimed = new Set(wanted);
  const exact = indexBy(names, (name) => name);
  const loose = indexBy(names, (name) => (claimed.has(name) ? undefined : looseName(name)));
  return wanted.map((name) => exact.get(name) ?? loose.get(looseName(name)) ?? []);
}

/** Names that the engine can tell apart, since it ignores case. A blank one is named for its place. */
export function distinctNames(names: string[]): string[] {
  const written = new Set(names.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return names.map((name, at) => {
    const base = name || `column_${at + 1}`;
    let chosen = base;
    const isFree = (): boolean =>
      !taken.has(chosen.toLowerCase()) && (chosen === name || !written.has(chosen.toLowerCase()));
    for (let copy = 2; !isFree(); copy++) chosen = `${base}_${copy}`;
    taken.add(chosen.toLowerCase());
    return chosen;
  });
}

function indexBy(names: string[], keyOf: (name: string) => string | undefined): Map<string | undefined, number[]> {
  const indexes = new Map<string | undefined, number[]>();
  names.forEach((name, at) => {
    const key = keyOf(name);
    const known = indexes.get(key);
    if (known) known.push(at);
    else indexes.set(key, [at]);
  });
  return indexes;
}
