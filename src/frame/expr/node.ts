import { structType } from '../../schema/column-type.js';
import { isPlainObject, quoteName, quoteValue } from '../../schema/quote.js';
import type { ColumnType } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import { scalarType } from '../values/literal.js';
import { sqlList, type Term } from '../values/term.js';
import { oneOf, unify } from '../values/unify.js';

// Registered symbols, since a job file and its test may load two copies of this package.
export const NODE: unique symbol = Symbol.for('tidemark.node');
export const SORT_KEY: unique symbol = Symbol.for('tidemark.sortKey');

/** Writes SQL and tells its type, given those of the arguments. */
export type Template = (...args: Term[]) => Term;

export interface SortNode {
  [SORT_KEY]: true;
  by: Node;
  descending: boolean;
  nullsFirst: boolean;
}

export interface WindowNode {
  kind: 'window';
  of: Node;
  partitionBy: Node[];
  orderBy: SortNode[];
  /** How many rows before and after the current one. Absent: the whole partition. */
  rows?: { preceding: number; following: number };
}

/**
 * A function of many rows. A `summary` ignores their order, a `sequence` depends on it, a `position` depends on it
 * and gives each row a value of its own, and a `rank` does the same but treats ties alike.
 */
export interface AggregateNode {
  kind: 'summary' | 'sequence' | 'position' | 'rank';
  name: string;
  args: Node[];
  distinct?: boolean;
}

export type Node =
  | { kind: 'column'; name: string }
  | { kind: 'value'; term: Term }
  // The engine may run a `lookup` as a join, which does not keep the order of rows.
  | { kind: 'call' | 'lookup'; template: Template; args: Node[] }
  | AggregateNode
  | WindowNode;

export function isExpr(value: unknown): value is { [NODE]: Node } {
  return typeof value === 'object' && value !== null && NODE in value;
}

/** An expression's node, or that of a plain value. */
export function nodeOf(operand: unknown): Node {
  if (operand === undefined) throw new TidemarkError('An expression was given undefined. For no value, write null.');
  if (isSortKey(operand))
    throw new TidemarkError('asc() and desc() give an order, not a value. Use them in sort() or orderBy.');
  return isExpr(operand) ? operand[NODE] : { kind: 'value', term: literalTerm(operand) };
}

function literalTerm(value: unknown): Term {
  if (Array.isArray(value)) {
    const { terms, type } = unify(value.map(literalTerm));
    return { sql: `[${sqlList(terms)}]`, type: type && `list<${type}>` };
  }
  if (!isPlainObject(value) || Object.keys(value).length === 0)
    return { sql: quoteValue(value), type: scalarType(value), value: value ?? null };
  const fields = Object.entries(value).map(([name, field]) => ({ name, ...literalTerm(field) }));
  const known = fields.flatMap(({ name, type }) => (type ? { name, type } : []));
  return {
    sql: `{${fields.map(({ name, sql }) => `${quoteName(name)}: ${sql}`).join(', ')}}`,
    type: known.length === fields.length ? structType(known) : undefined,
  };
}

/** Where columns are expected, text is a column's name. */
export function keyNode(key: unknown): Node {
  return isExpr(key) ? key[NODE] : { kind: 'column', name: key as string };
}

export function isSortKey(value: unknown): value is SortNode {
  return typeof value === 'object' && value !== null && SORT_KEY in value;
}

export function sortNode(key: unknown): SortNode {
  return isSortKey(key) ? key : { [SORT_KEY]: true, by: keyNode(key), descending: false, nullsFirst: false };
}

export function callNode(template: Template, operands: unknown[]): Node {
  return { kind: 'call', template, args: operands.map(nodeOf) };
}

/** The template for SQL that has one type, whatever its arguments have. */
export function typed(type: ColumnType, write: (...args: string[]) => string): Template {
  return (...args) => ({ sql: write(...args.map(({ sql }) => sql)), type });
}

/** The same for a plain SQL function. */
export function fn(name: string, type: ColumnType): Template {
  return typed(type, (...args) => `${name}(${args.join(', ')})`);
}

/** The template for a function that gives one of its arguments. */
export function choosing(name: string): Template {
  return (...args) => oneOf(args, (values) => `${name}(${values.join(', ')})`);
}

function contains(node: Node, test: (node: Node) => boolean): boolean {
  if (test(node)) return true;
  if (node.kind === 'column' || node.kind === 'value') return false;
  const parts =
    node.kind === 'window' ? [node.of, ...node.partitionBy, ...node.orderBy.map(({ by }) => by)] : node.args;
  return parts.some((part) => contains(part, test));
}

export function readsOtherRows(node: Node): boolean {
  return contains(node, ({ kind }) => !['column', 'value', 'call', 'lookup'].includes(kind));
}

export function disturbsOrder(node: Node): boolean {
  return readsOtherRows(node) || contains(node, ({ kind }) => kind === 'lookup');
}

export function dependsOnOrder(node: Node): boolean {
  return contains(node, (part) =>
    part.kind === 'window' ? part.rows !== undefined : part.kind === 'sequence' || part.kind === 'position',
  );
}
