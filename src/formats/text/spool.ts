import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Engine } from '../../frame/engine.js';
import { kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import { WITHHELD } from '../../schema/spec.js';
import { distinctNames } from '../distinct-names.js';
import { type BadRow, ROW_KEY } from '../loaded-file.js';
import { type CellReader, cellReader } from './cell-reader.js';
import { readCsvSql } from './read-csv-sql.js';
import type { PlannedColumn } from './table-survey.js';
import { show, type TextRow, type TextTable, textOf } from './text-table.js';

/** Writes rows as planned: the good ones to a file that the engine reads exactly, the bad ones to another. */
export class Spool {
  goodRows = 0;
  badRows: string | undefined;
  characters = 0;
  private longest = 0;
  private readonly path: string;
  private readonly readers: (PlannedColumn & { read: CellReader })[];

  constructor(
    engine: Engine,
    private readonly table: TextTable,
    columns: PlannedColumn[],
  ) {
    this.path = join(engine.scratch, engine.uniqueName('rows'));
    this.readers = columns.map((column) => ({ ...column, read: cellReader(column) }));
    appendFileSync(this.path, '');
  }

  write(rows: TextRow[], keyOf = (position: number): number => position): void {
    let good = '';
    let bad = '';
    for (const row of rows) {
      const line = row.problem === undefined ? this.convert(row, keyOf(row.position)) : { reason: row.problem };
      if (typeof line !== 'string') {
        bad += `${JSON.stringify(this.badRow(row, line.reason))}\n`;
        continue;
      }
      good += line;
      this.goodRows++;
      this.longest = Math.max(this.longest, line.length);
    }
    this.characters += good.length;
    if (good) appendFileSync(this.path, good);
    if (!bad) return;
    this.badRows = `${this.path}.bad`;
    appendFileSync(this.badRows, bad);
  }

  /** Selects the columns and then the key. */
  sql(): string {
    const isNested = (type: string): boolean => kindOf(type) === 'nested';
    const types = this.readers.map(({ type }) => (isNested(type) ? 'VARCHAR' : toSqlType(type)));
    const values = this.readers.map(({ name, type }, at) => {
      const value = isNested(type)
        ? `from_json(c${at + 1}, ${quoteValue(JSON.stringify(toSqlType(type)))})`
        : `c${at + 1}`;
      return `${value} AS ${quoteName(name)}`;
    });
    // A character takes up to three bytes. The engine's own buffer, made for large files, would dwarf a small one.
    const line = 3 * this.longest + 1024;
    const buffer = Math.max(2 * line, Math.min(3 * this.characters, 4_000_000));
    const source = readCsvSql(this.path, ['BIGINT', ...types], {
      header: false,
      delim: ',',
      quote: '"',
      escape: '"',
      new_line: '\\n',
      allow_quoted_nulls: false,
      max_line_size: line,
      buffer_size: buffer,
      parallel: false,
    });
    return `SELECT ${[...values, `c0 AS ${ROW_KEY}`].join(', ')} FROM ${source}`;
  }

  removeGoodRows(): void {
    rmSync(this.path);
  }

  discard(): void {
    this.removeGoodRows();
    if (this.badRows) rmSync(this.badRows);
  }

  private convert({ cells }: TextRow, key: number): string | { reason: string } {
    let line = String(key);
    for (const { name, from, read, sensitive } of this.readers) {
      const value = read(cells[from] ?? null);
      if (value === null) line += ',';
      else if (typeof value === 'string') line += `,"${value.includes('"') ? value.replaceAll('"', '""') : value}"`;
      else return { reason: `${name}: ${sensitive ? WITHHELD : show(textOf(cells[from]))} ${value.because}` };
    }
    return `${line}\n`;
  }

  private badRow({ position, cells }: TextRow, reason: string): BadRow {
    const names = distinctNames(Array.from(cells, (_, at) => this.table.names[at] ?? ''));
    const row = Object.fromEntries(
      names.map((name, at) => [name, (cells[at] ?? null) === null ? null : textOf(cells[at])]),
    );
    return { position, reason, row };
  }
}
