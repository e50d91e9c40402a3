import { join } from 'node:path';
import type { Memory } from '../../../datasets/cursor-state.js';
import { MAX_ROW_CHARACTERS } from '../../../formats/limits.js';
import { type LoadedColumn, type LoadedFile, ROW_KEY } from '../../../formats/loaded-file.js';
import { literalPath } from '../../../formats/text/read-csv-sql.js';
import { getEngine } from '../../../frame/engine.js';
import { sameKind, toSqlType } from '../../../schema/column-type.js';
import { quoteName, quoteValue } from '../../../schema/quote.js';
import type { ColumnSpec } from '../../../schema/spec.js';
import { violations } from '../../../schema/violations.js';
import type { CursorOrder } from './cursor-order.js';
import { badRowHashSql, hashSql } from './hash-sql.js';

export const PLACE = '__tidemark_place';
const BAD_KEY = '__tidemark_bad_key';

/** A value that the schema does not allow, such as one above its `max`, must not carry the cursor off. */
function withinRules(rows: string, declared: ColumnSpec | undefined, order: CursorOrder): string {
  if (!declared || !sameKind(declared.type, order.type)) return rows;
  const broken = violations({ columns: [{ ...declared, name: PLACE }], rules: [], uniqueKeys: [] });
  const isBroken = ['FALSE', ...broken.map(({ sql }) => sql)].join(' OR ');
  return `SELECT * REPLACE (CASE WHEN NOT (${isBroken}) THEN ${PLACE} END AS ${PLACE}) FROM (${rows})`;
}

/** What was fetched, each row with its place in the cursor's order. Rows that could not be read have one too. */
export class PlacedRows {
  private readonly good: string;
  private readonly bad: string | undefined;

  constructor(
    private readonly loaded: LoadedFile,
    column: LoadedColumn | undefined,
    order: CursorOrder,
    declared: ColumnSpec | undefined,
  ) {
    const { sql, columns, key, badRows } = loaded;
    const none = `CAST(NULL AS ${toSqlType(order.type)})`;
    const place = column && !column.empty ? order.placeOf(quoteName(column.name), column.type) : none;
    const values = [...columns.map(({ name }) => quoteName(name)), `${key} AS ${ROW_KEY}`, `${place} AS ${PLACE}`];
    this.good = withinRules(`SELECT ${values.join(', ')} FROM (${sql})`, declared, order);
    if (badRows === undefined) return;
    const pointer = `/${(column?.name ?? '').replaceAll('~', '~0').replaceAll('/', '~1')}`;
    const cell = `json_extract_string("row", ${quoteValue(pointer)})`;
    // Their keys are negative, so that none is also that of a good row.
    const bad = `SELECT *, -1 - position AS ${BAD_KEY}, ${order.placeOf(cell, 'string')} AS ${PLACE}
      FROM read_ndjson(${literalPath(badRows)}, columns = {position: 'BIGINT', reason: 'VARCHAR', "row": 'JSON'},
        maximum_object_size = ${MAX_ROW_CHARACTERS}, compression = 'uncompressed', hive_partitioning = false)`;
    this.bad = withinRules(bad, declared, order);
  }

  /** A SELECT of every row's `key` and `place`. With columns, also of their hashes, `h0` being that of a bad row. */
  select(columns?: Memory['columns']): string {
    const hashes = (columns ?? []).map((column, at) => `, ${hashSql(column)} AS h${at + 1}`).join('');
    const good = `SELECT ${ROW_KEY} AS key, ${PLACE} AS place, CAST(NULL AS UBIGINT) AS h0${hashes} FROM (${this.good})`;
    if (!this.bad) return good;
    const hash = badRowHashSql('"row"', this.loaded.skipped);
    return `${good} UNION ALL BY NAME SELECT ${BAD_KEY} AS key, ${PLACE} AS place, ${hash} AS h0 FROM (${this.bad})`;
  }

  /** Only the rows whose place meets a condition, and whose key is not in a table. */
  async only(condition: string, dropped: string): Promise<LoadedFile> {
    const engine = await getEngine();
    const table = engine.uniqueName('rows');
    const kept = (rows: string, key: string): string =>
      `FROM (${rows}) AS fetched ANTI JOIN ${dropped} AS dropped ON dropped.key = fetched.${key} WHERE ${condition}`;
    await engine.run(`CREATE TABLE ${table} AS SELECT * ${kept(this.good, ROW_KEY)} ORDER BY ${ROW_KEY}`);
    const badRows = this.bad && join(engine.scratch, `${table}.bad`);
    if (this.bad) {
      const rows = `SELECT position, reason, "row" ${kept(this.bad, BAD_KEY)} ORDER BY position`;
      await engine.run(`COPY (${rows}) TO ${quoteValue(badRows)} (FORMAT json)`);
    }
    return { ...this.loaded, sql: `SELECT * FROM ${table}`, key: ROW_KEY, table, badRows };
  }
}
