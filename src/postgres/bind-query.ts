import { found, UsageError } from '../support/errors.js';
import type { Token } from './parse-query.js';

export type QueryValue = string | number | boolean | Date | string[] | { day: string };

/**
 * COPY takes no bind parameters. So each character that means anything in SQL is written as its number, and the value
 * stays one inert token wherever it stands. The server gives it the type that its place calls for.
 */
export function literal(text: string): string {
  if (text.includes('\0')) throw new UsageError('PostgreSQL takes no text with a NUL character in it.');
  const code = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `E'${text.replace(/[^\w\u0080-\uffff]/g, code)}'`;
}

function numberType(value: number): string {
  return !Number.isSafeInteger(value) ? 'numeric' : Math.abs(value) < 2 ** 31 ? 'integer' : 'bigint';
}

function valueSql(value: QueryValue): string {
  const typed = (text: string, type: string): string => `cast(${literal(text)} as ${type})`;
  if (typeof value === 'string') return literal(value);
  if (typeof value === 'number') return typed(String(value), numberType(value));
  if (typeof value === 'boolean') return typed(String(value), 'boolean');
  if (value instanceof Date) return typed(value.toISOString(), 'timestamptz');
  if (!Array.isArray(value)) return typed(value.day, 'date');
  return literal(`{${value.map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`);
}

function followsIn(tokens: Token[], at: number): boolean {
  const before = tokens.slice(0, at).filter(({ kind }) => kind !== 'gap');
  return before.at(-1)?.text === '(' && before.at(-2)?.text.toLowerCase() === 'in';
}

/** The query with a value in place of each `:name`. It asks only for the values that it uses, and keeps its lines. */
export function bindQuery(tokens: Token[], values: Map<string, () => QueryValue>): string {
  const bound = tokens.map(({ kind, text }, at) => {
    if (kind !== 'parameter') return text;
    const value = values.get(text.slice(1))?.();
    if (value === undefined)
      throw new UsageError(`the query has ${text}, but the job has no such parameter ${found(values.keys())}.`);
    // It would be compared as one text, and match no row.
    if (Array.isArray(value) && followsIn(tokens, at))
      throw new UsageError(`${text} is a list. Write = any(${text}) for IN, and <> all(${text}) for NOT IN.`);
    return ` ${valueSql(value)} `;
  });
  return bound.join('');
}
