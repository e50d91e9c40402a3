import type { DuckDBValue } from '@duckdb/node-api';
import { duckdb } from './duckdb.js';

/** An engine value as users get it. Decimals and dates become text, which keeps every digit and has no time zone. */
export function jsValue(value: DuckDBValue): unknown {
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof duckdb.DuckDBTimestampValue || value instanceof duckdb.DuckDBTimestampTZValue) {
    return dateOf(value.micros, 1000n);
  }
  if (value instanceof duckdb.DuckDBTimestampNanosecondsValue) return dateOf(value.nanos, 1_000_000n);
  if (value instanceof duckdb.DuckDBTimestampMillisecondsValue) return dateOf(value.millis, 1n);
  if (value instanceof duckdb.DuckDBTimestampSecondsValue) return dateOf(value.seconds * 1000n, 1n);
  if (value instanceof duckdb.DuckDBBlobValue) return new Uint8Array(value.bytes);
  if (value instanceof duckdb.DuckDBListValue || value instanceof duckdb.DuckDBArrayValue)
    return value.items.map(jsValue);
  if (value instanceof duckdb.DuckDBUnionValue) return jsValue(value.value);
  if (value instanceof duckdb.DuckDBMapValue) {
    return value.entries.map((entry) => ({ key: jsValue(entry.key), value: jsValue(entry.value) }));
  }
  if (value instanceof duckdb.DuckDBStructValue) {
    return Object.fromEntries(Object.entries(value.entries).map(([name, field]) => [name, jsValue(field)]));
  }
  return value.toString();
}

function dateOf(ticks: bigint, perMillisecond: bigint): Date {
  const roundedUp = ticks % perMillisecond < 0n;
  return new Date(Number(ticks / perMillisecond) - (roundedUp ? 1 : 0));
}
