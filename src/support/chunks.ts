/** Splits a list, by default into pieces that stay below a database's limit on the parameters of one statement. */
export function* chunks<T>(items: readonly T[], size = 500): Generator<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
