import { inspect } from 'node:util';
import type { Engine } from '../../frame/engine.js';
import { makeRoomFor } from '../../frame/engine.js';
import { isPlainObject, quoteName } from '../../schema/quote.js';
import type { ColumnSpec } from '../../schema/spec.js';
import { distinctNames } from '../distinct-names.js';
import { checkColumnCount } from '../limits.js';
import { type BadRow, type LoadedColumn, type LoadedFile, ROW_KEY } from '../loaded-file.js';
import { looseName } from '../match-names.js';
import { fieldColumn } from './field-column.js';
import { type Lane, LaneTable } from './lane-table.js';
import { RowField } from './row-field.js';
import { exactJson, plainValueOf, UnfitValue } from './value-kinds.js';

export interface RowsRequest {
  /** With these, only the fields that they name are read, and that of the `cursor`. */
  declared?: ColumnSpec[] | undefined;
  cursor?: string | undefined;
  /** Without `declared`: the fields that are text whatever their values are. */
  textColumns?: string[] | undefined;
}

/** A row of a class, such as a driver's or an ORM's, gives its own fields or what its `toJSON` does. */
function fieldsIn(row: unknown): Record<string, unknown> {
  const fields = isPlainObject(row) ? row : plainValueOf(row);
  if (isPlainObject(fields)) return fields;
  const what = fields === null ? 'null' : Array.isArray(fields) ? 'an array' : `a ${typeof fields}`;
  throw new UnfitValue(`the row is ${what}; expected an object with a field for each column`);
}

function textOf(value: unknown): string | null {
  try {
    const plain = plainValueOf(value);
    if (plain instanceof Date) return plain.toISOString();
    return plain === null || typeof plain === 'string' ? plain : exactJson(plain);
  } catch {
    return inspect(value, { depth: 0 });
  }
}

/** JavaScript objects as rows of the engine's. Their keys become columns in the order in which they first appear. */
export class RowTable {
  private readonly table: LaneTable;
  private readonly positions: Lane;
  /** Null for one that is left out. */
  private readonly fields = new Map<string, RowField | null>();

  constructor(
    private readonly engine: Engine,
    private readonly request: RowsRequest,
    private readonly reject: (row: BadRow) => void,
  ) {
    this.table = new LaneTable(engine);
    this.positions = this.table.addLane('DOUBLE');
  }

  /** `before` is the number of rows that the source gave earlier. */
  async add(rows: readonly unknown[], before: number): Promise<void> {
    for (let at = 0; at < rows.length; at++) if (this.addRow(rows[at], before + at + 1)) await this.table.flush();
  }

  async finish(): Promise<LoadedFile> {
    const { table, engine, request } = this;
    await table.flush();
    table.commit();
    const read = [...this.fields.values()].flatMap((field) => field ?? []);
    await makeRoomFor(read.length);
    // Where names differ only in case, the one that the schema spells must keep its own.
    read.sort((a, b) => Number(b.name === b.declared?.name) - Number(a.name === a.declared?.name));
    const names = distinctNames(read.map(({ name }) => name));
    const text = new Set(request.declared ? [] : request.textColumns);
    const [columns, values, remarks]: [LoadedColumn[], string[], LoadedFile['remarks']] = [[], [], []];
    let hasParsed: boolean | undefined;
    for (const [at, field] of read.entries()) {
      const name = names[at] ?? '';
      const { value, remark, isParsed, ...column } = await fieldColumn(field, text.has(name), table.name, engine);
      hasParsed ||= isParsed;
      columns.push({ name, ...column });
      values.push(`${value} AS ${quoteName(name)}`);
      if (remark) remarks.push({ text: `column "${name}" ${remark}` });
    }
    const sql = `SELECT ${[...values, `CAST(${this.positions.name} AS BIGINT) AS ${ROW_KEY}`].join(', ')} FROM ${table.name}`;
    const skipped = [...this.fields].flatMap(([name, field]) => (field ? [] : name));
    const loaded = { sql, columns, skipped, key: ROW_KEY, table: table.name, remarks };
    if (!hasParsed) return loaded;
    const parsed = engine.uniqueName('rows');
    await engine.run(`CREATE TABLE ${parsed} AS ${sql}; DROP TABLE ${table.name}`);
    return { ...loaded, sql: `SELECT * FROM ${parsed}`, table: parsed };
  }

  private addRow(row: unknown, position: number): boolean {
    let fields: Record<string, unknown> = {};
    let name: string | undefined;
    try {
      fields = fieldsIn(row);
      for (name in fields) {
        const field = this.fields.get(name);
        (field === undefined ? this.addField(name) : field)?.set(fields[name]);
      }
    } catch (error) {
      if (!(error instanceof UnfitValue)) throw error;
      this.table.dropRow();
      for (const key in fields) if (!this.fields.has(key)) this.addField(key);
      const cells = Object.entries(fields).map(([key, value]) => [key, textOf(value)]);
      const reason = name === undefined ? error.message : `${name}: ${error.message}`;
      this.reject({ position, reason, row: Object.fromEntries(cells) });
      return false;
    }
    this.table.setNumber(this.positions, position);
    return this.table.endRow();
  }

  private addField(name: string): RowField | null {
    const { declared, cursor } = this.request;
    const answers = (wanted: string): boolean => looseName(wanted) === looseName(name);
    const column = declared?.find((each) => each.name === name) ?? declared?.find((each) => answers(each.name));
    const isRead = !declared || column || (cursor !== undefined && answers(cursor));
    const field = isRead ? new RowField(name, column, this.table) : null;
    checkColumnCount(this.fields.set(name, field).size);
    return field;
  }
}
