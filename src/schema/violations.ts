import { kindOf } from './column-type.js';
import { quoteName, quoteValue } from './quote.js';
import type { ColumnSpec, SchemaSpec } from './spec.js';
import { typedValue } from './typed-value.js';

export interface Violation {
  reason: string;
  /** True, never null, for a row that breaks the rule. The columns must have their declared types. */
  sql: string;
  /** Absent for a rule on the whole row. */
  column?: string;
}

const MOST_VALUES_SHOWN = 10;

/** The ways in which one row can break the schema. Uniqueness concerns several rows: see `uniqueKeysOf`. */
export function violations(spec: SchemaSpec): Violation[] {
  const ofRows = spec.rules.map(({ name, sql }) => ({ reason: `breaks the rule "${name}"`, sql: `(${sql}) IS FALSE` }));
  return [...spec.columns.flatMap(columnViolations), ...ofRows];
}

/** Every set of columns that must be unique, single columns included. */
export function uniqueKeysOf(spec: SchemaSpec): string[][] {
  return [...spec.columns.filter((column) => column.unique).map((column) => [column.name]), ...spec.uniqueKeys];
}

function columnViolations({ name, type, nullable, min, max, oneOf, pattern }: ColumnSpec): Violation[] {
  const value = quoteName(name);
  const all: Violation[] = [];
  const add = (fault: string, condition: string): void => {
    all.push({ column: name, reason: `${name} ${fault}`, sql: `(${condition}) IS TRUE` });
  };
  if (!nullable) add('is null', `${value} IS NULL`);
  // The engine sorts NaN above every number, so it would pass a minimum.
  if (kindOf(type) === 'float' && (min ?? max) !== undefined) add('is not a number', `isnan(${value})`);
  if (min !== undefined) add(`is below the minimum ${min}`, `${value} < ${typedValue(min, type)}`);
  if (max !== undefined) add(`is above the maximum ${max}`, `${value} > ${typedValue(max, type)}`);
  if (oneOf) {
    const shown = oneOf.slice(0, MOST_VALUES_SHOWN).join(', ') + (oneOf.length > MOST_VALUES_SHOWN ? ', …' : '');
    // A long IN list would become a join, which does not keep the order of rows.
    add(`is not one of ${shown}`, `NOT list_contains([${oneOf.map((each) => typedValue(each, type))}], ${value})`);
  }
  if (pattern !== undefined)
    add(`does not match ${pattern}`, `NOT regexp_full_match(${value}, ${quoteValue(pattern)})`);
  return all;
}
