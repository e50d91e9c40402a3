import { quoteValue } from '../../schema/quote.js';

/** A call of the engine's CSV reader that detects nothing. The columns are c0, c1 and so on. */
export function readCsvSql(path: string, sqlTypes: string[], settings: Record<string, unknown>): string {
  const all = {
    auto_detect: false,
    hive_partitioning: false,
    compression: 'none',
    columns: Object.fromEntries(sqlTypes.map((type, at) => [`c${at}`, type])),
    ...settings,
  };
  const named = Object.entries(all).map(([name, value]) => `${name} = ${quoteValue(value)}`);
  return `read_csv(${literalPath(path)}, ${named.join(', ')})`;
}

/** The engine takes a path for a pattern. */
export function literalPath(path: string): string {
  return quoteValue(path.replace(/[*?[]/g, '[$&]'));
}
