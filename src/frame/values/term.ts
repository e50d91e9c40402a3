import type { Column, ColumnType } from '../../schema/spec.js';

/** The SQL of a value, and what is known of it. */
export interface Term {
  sql: string;
  /** Absent for null, and inside `sql`, where only the engine knows the columns. The engine's rules then apply. */
  type?: ColumnType | undefined;
  /** Of a literal. */
  value?: unknown;
  /** Set for a timestamp that is what the clocks of a zone showed. */
  zone?: Zone | undefined;
}

export interface Zone {
  /** SQL for its name. */
  name: string;
  /** SQL for the instant that the time was derived from, which settles an hour that the clocks show twice. */
  origin?: string;
  /** The time was truncated or added to since, so that its offset may be another. */
  isMoved?: boolean;
}

export interface FrameColumn extends Column {
  /** SQL for the name of the zone whose clocks its times are. */
  zone?: string | undefined;
}

export function columnTerm(sql: string, column: FrameColumn | undefined): Term {
  return { sql, type: column?.type, zone: column?.zone === undefined ? undefined : { name: column.zone } };
}

/** The columns that the terms became. A zone that is itself computed from the row does not outlast the step. */
export function withZones(columns: Column[], terms: Pick<Term, 'zone'>[]): FrameColumn[] {
  return columns.map((column, at) => {
    const zone = terms[at]?.zone?.name;
    return zone?.startsWith("'") ? { ...column, zone } : column;
  });
}

export function sqlList(terms: Term[]): string {
  return terms.map(({ sql }) => sql).join(', ');
}

const LONGEST_REPEATED = 200;
const SHARED = 'tidemark_value';

/**
 * Writes SQL that repeats its operands. A long one is computed once, or a chain of calls would grow exponentially.
 * All operands are then computed for every row, so this is not for a function that chooses among them.
 */
export function sharing(write: (...terms: Term[]) => Term): (...terms: Term[]) => Term {
  return (...terms) => {
    const computed = terms.filter(({ value }) => value === undefined);
    const long = computed.filter(({ sql }) => sql.length > LONGEST_REPEATED);
    const plain = write(...terms);
    if (long.length === 0) return plain;
    const fieldOf = (term: Term): string => `${SHARED}['v${computed.indexOf(term)}']`;
    const body = write(...terms.map((term) => (computed.includes(term) ? { ...term, sql: fieldOf(term) } : term))).sql;
    if (long.every((term) => body.split(fieldOf(term)).length <= 2)) return plain;
    const fields = computed.map(({ sql }, at) => `v${at}: ${sql}`);
    return { ...plain, sql: `list_transform([{${fields.join(', ')}}], lambda ${SHARED}: ${body})[1]` };
  };
}

/** The same for the SQL of one value. */
export function using(sql: string, write: (value: string) => string): string {
  return sharing((value) => ({ sql: write(value.sql) }))({ sql }).sql;
}
