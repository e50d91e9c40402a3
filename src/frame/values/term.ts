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

/** Writes SQL that uses a value many times. A long one is computed once, or a chain of casts would grow exponentially. */
export function using(value: string, write: (value: string) => string): string {
  if (value.length <= LONGEST_REPEATED) return write(value);
  const body = write('tidemark_value');
  return body.split('tidemark_value').length > 2
    ? `list_transform([${value}], lambda tidemark_value: ${body})[1]`
    : write(value);
}
