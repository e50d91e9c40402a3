import { textOf } from '../../../formats/export/text-sql.js';
import type { Relation } from '../../../frame/relation.js';
import { kindOf } from '../../../schema/column-type.js';
import { quoteName } from '../../../schema/quote.js';
import type { ColumnType } from '../../../schema/spec.js';
import { widens } from '../../../schema/widens.js';
import { materialize } from '../../materialize.js';
import type { DataFile, DatasetVersion } from '../../model.js';
import { datasetRelation } from '../../read.js';
import { type ExportScope, missingFrom } from '../model.js';

/** What to do to a table: the rows of `gone` are deleted, and those that `come` are added. */
export interface Change {
  /** Every row, none, or those with these values in these columns. */
  gone: 'all' | 'none' | Relation;
  come: Relation;
}

function valuesOf({ sql, columns }: Relation, names: string[]): Relation {
  return {
    sql: `SELECT DISTINCT ${names.map(quoteName).join(', ')} FROM (${sql})`,
    columns: columns.filter(({ name }) => names.includes(name)),
  };
}

/** The rows that the others have too, or with `ANTI` lack, going by the others' columns. */
function joined(rows: Relation, join: 'SEMI' | 'ANTI', others: Relation, { exactly = false } = {}): Relation {
  const same = others.columns.map(({ name, type }) => {
    // The engine takes a month for equal to 30 days.
    const asText = exactly && (kindOf(type) === 'nested' || type === 'interval');
    const values = ['a', 'b'].map((side) => `${side}.${quoteName(name)}`);
    return values.map((value) => (asText ? textOf(value, type) : value)).join(' IS NOT DISTINCT FROM ');
  });
  return {
    ...rows,
    sql: `SELECT a.* FROM (${rows.sql}) a ${join} JOIN (${others.sql}) b ON (${same.join(') AND (')})`,
  };
}

/** An upsert rewrites whole files, and most of their rows are as they were. */
async function byKey(old: Relation, fresh: Relation, key: string[]): Promise<Change> {
  const come = await materialize(joined(fresh, 'ANTI', old, { exactly: true }));
  const vanished = joined(valuesOf(old, key), 'ANTI', valuesOf(fresh, key));
  const { sql, columns } = valuesOf(come, key);
  return { gone: { sql: `(${sql}) UNION ALL (${vanished.sql})`, columns }, come };
}

function byPartition(old: Relation, fresh: Relation, kept: Relation, partitionBy: string[]): Change {
  const gone = valuesOf(old, partitionBy);
  return { gone, come: { ...fresh, sql: `(${fresh.sql}) UNION ALL (${joined(kept, 'SEMI', gone).sql})` } };
}

/** Rows that are there already stay right if columns were only added, or if decimals only gained digits. */
function keepsColumns(before: DatasetVersion, latest: DatasetVersion): boolean {
  const keeps = (old: ColumnType, type: ColumnType): boolean =>
    old === type || (kindOf(old) === 'decimal' && widens(old, type));
  return before.columns.every((old) =>
    latest.columns.some(({ name, type }) => name === old.name && keeps(old.type, type)),
  );
}

/** The least that takes a table from one version to the latest. Without `before`, all of it is written. */
export async function findChange(
  before: DatasetVersion | null,
  latest: DatasetVersion,
  { dataset, catalog, datasetsRoot }: ExportScope,
): Promise<Change> {
  const read = (some: DataFile[]): Promise<Relation> => datasetRelation(datasetsRoot, some, latest.columns);
  const files = await catalog.files(dataset, latest.version);
  if (!before || !keepsColumns(before, latest)) return { gone: 'all', come: await read(files) };

  // This sees past a compaction, which changes the files and no row.
  const onlyGrew = latest.rewrittenIn <= before.version;
  const appended = onlyGrew && (await catalog.appendedFiles(dataset, before.version, latest.version));
  if (appended) return { gone: 'none', come: await read(appended) };

  const oldFiles = await catalog.files(dataset, before.version);
  const [added, removed] = [missingFrom(oldFiles, files), missingFrom(files, oldFiles)];
  const { key, partitionBy } = latest;
  if (removed.length === 0) return { gone: 'none', come: await read(added) };
  if (key && String(key) === String(before.key)) return byKey(await read(removed), await read(added), key);
  const kept = missingFrom(added, files);
  if (kept.length === 0 || partitionBy.length === 0) return { gone: 'all', come: await read(files) };
  return byPartition(await read(removed), await read(added), await read(kept), partitionBy);
}
