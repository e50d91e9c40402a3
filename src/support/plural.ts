/** `1 row`, `2,000 rows`. */
export function plural(count: number, noun: string): string {
  // Not toLocaleString, whose first call costs every run some milliseconds.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
