import { quoteValue } from '../../schema/quote.js';
import { TidemarkError } from '../../support/errors.js';

// Registered symbols, since a job file and its test may load two copies of this package.
export const NODE: unique symbol = Symbol.for('tidemark.node');

/** Writes SQL, given the SQL of the arguments. */
export type Template = (...args: string[]) => string;

export interface SortNode {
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
  | { kind: 'value'; sql: string }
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
  return isExpr(operand) ? operand[NODE] : { kind: 'value', sql: quoteValue(operand) };
}

/** Where columns are expected, text is a column's name. */
export function keyNode(key: unknown): Node {
  return isExpr(key) ? key[NODE] : { kind: 'column', name: key as string };
}

export function sortNode(key: unknown): SortNode {
  const directed = typeof key === 'object' && key !== null && 'descending' in key;
  return directed ? (key as SortNode) : { by: keyNode(key), descending: false, nullsFirst: false };
}

export function callNode(template: Template, operands: unknown[]): Node {
  return { kind: 'call', template, args: operands.map(nodeOf) };
}

/** The template for a plain SQL function. */
export function fn(name: string): Template {
  return (...args) => `${name}(${args.join(', ')})`;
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
