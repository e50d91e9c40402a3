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
