import { getEngine } from '../frame/engine.js';
import { kindOf, toSqlType } from '../schema/column-type.js';
import { quoteValue } from '../schema/quote.js';
import type { Column, ColumnType } from '../schema/spec.js';
import type { DataFile } from './model.js';

/** The values of some partition columns, as text. */
export type PartitionValues = (string | null)[];

const RESPELLED = ['integer', 'float', 'decimal', 'temporal'];

export function valuesOfFile({ partition }: DataFile): PartitionValues {
  return JSON.parse(partition ?? '[]');
}

async function spellings(texts: PartitionValues, type: ColumnType): Promise<Map<string | null, string>> {
  if (!RESPELLED.includes(kindOf(type)) || texts.length === 0) return new Map();
  const rows = await (await getEngine()).rows<{ was: string; now: string }>(
    `SELECT was, CAST(TRY_CAST(was AS ${toSqlType(type)}) AS VARCHAR) AS now
     FROM (SELECT unnest(from_json(${quoteValue(JSON.stringify([...new Set(texts)]))}, '["VARCHAR"]')) AS was)`,
  );
  // The engine spells the sign of a zero and of a NaN, but compares them as equal.
  return new Map(rows.map(({ was, now }) => [was, now?.replace(/^-(?=0\.0$|nan$)/, '')]));
}

/**
 * A name for each partition, which is the same where the values are. A stored key is spelled in the types of its day,
 * `1` before a column widened and `1.0` after, so keys are never compared as they are.
 */
export async function partitionIds(
  partitions: PartitionValues[],
  names: string[],
  columns: Column[],
): Promise<string[]> {
  const spelled: Map<string | null, string>[] = [];
  for (const [at, name] of names.entries()) {
    const texts = partitions.map((values) => values[at] ?? null);
    spelled.push(await spellings(texts, columns.find((column) => column.name === name)?.type ?? 'string'));
  }
  return partitions.map((values) => JSON.stringify(values.map((text, at) => spelled[at]?.get(text) ?? text)));
}

/** The files of each partition, in their order. */
export async function byPartition(files: DataFile[], partitionBy: string[], columns: Column[]): Promise<DataFile[][]> {
  const ids = await partitionIds(files.map(valuesOfFile), partitionBy, columns);
  const groups = new Map<string | undefined, DataFile[]>();
  for (const [at, file] of files.entries()) {
    if (!groups.has(ids[at])) groups.set(ids[at], []);
    groups.get(ids[at])?.push(file);
  }
  return [...groups.values()];
}
