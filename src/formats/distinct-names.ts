/** The engine wants names that are not empty and differ in more than case. A blank one is named for its place. */
export function distinctNames(names: string[]): string[] {
  const wanted = names.map((name, at) => name.replaceAll('\0', '') || `column_${at + 1}`);
  const taken = new Set(wanted.map((name) => name.toLowerCase()));
  const copies = new Map<string, number>();
  return wanted.map((name) => {
    const key = name.toLowerCase();
    let copy = (copies.get(key) ?? 0) + 1;
    while (copy > 1 && taken.has(`${key}_${copy}`)) copy++;
    copies.set(key, copy);
    return copy === 1 ? name : `${name}_${copy}`;
  });
}
