import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';
import { getEngine } from './engine.js';
import { dependsOnOrder, disturbsOrder, type Node } from './expr/node.js';
import { clause, type Scope } from './expr/render.js';
import { emptyRelation, type Relation } from './relation.js';

/** A hidden column that records the order of rows, since joins, windows and groups do not keep it. */
export interface OrderColumn {
  name: string;
  direction: string;
}

/** A compiled step. Its SQL gives the columns, then the order columns. With none of those, the SQL's own order counts. */
export interface Query extends Relation {
  order: OrderColumn[];
  /** The user asked for this order, so it is kept even where any order would do. */
  sorted: boolean;
  /** Absent for an input, which no step of the job built. */
  built?: Built;
}

/** One call in a user's chain of frames. */
export interface Step {
  /** As messages name it, such as `filter()`. */
  name: string;
  /** Made during the call, for its stack. That is formatted only if something fails. */
  origin: Error;
  /** The columns that it computes. */
  computes?: string[];
  /** The user's own SQL around a line of the compiled statement. */
  excerpt?(inputs: Query[], statementLine?: number): string[];
}

/** How a query came about. */
export interface Built {
  step: Step;
  inputs: Query[];
}

/** Compiles a frame. With `ordered`, the query must tell the order of its rows. */
export type Plan = (ordered: boolean) => Promise<Query>;

let hiddenNames = 0;

export function orderColumn(direction = 'ASC NULLS LAST'): OrderColumn {
  return { name: `tidemark_order_${++hiddenNames}`, direction };
}

export function queryOf({ sql, columns }: Relation): Query {
  return { sql, columns, order: [], sorted: false };
}

/** A query and all that it is built from, each once. `follow` picks the inputs of a step to go on with. */
export function queriesIn(query: Query, follow = ({ inputs }: Built): Query[] => inputs): Query[] {
  const queries = new Set([query]);
  for (const { built } of queries) for (const input of built ? follow(built) : []) queries.add(input);
  return [...queries];
}

/** The SQL of the inputs that a query's rows start from. What is joined to them is taken for a look-up. */
export function originsOf(query: Query): Set<string> {
  const queries = queriesIn(query, ({ step, inputs }) =>
    ['join()', 'crossJoin()'].includes(step.name) ? inputs.slice(0, 1) : inputs,
  );
  return new Set(queries.filter(({ built }) => !built).map(({ sql }) => sql));
}

export function quotedNames(columns: { name: string }[]): string[] {
  return columns.map(({ name }) => quoteName(name));
}

export function orderTerms({ order }: Query): string[] {
  return order.map(({ name, direction }) => `${name} ${direction}`);
}

export function scopeOf(query: Query): Scope {
  return { columns: query.columns, order: orderTerms(query) };
}

/** Makes sure that the order is recorded in columns. */
export function numbered(query: Query): Query {
  if (query.order.length > 0) return query;
  const position = orderColumn();
  return { ...query, sql: `SELECT *, row_number() OVER () AS ${position.name} FROM (${query.sql})`, order: [position] };
}

/** Compiles the input of a step that evaluates these expressions, recording its order only if that is needed. */
export async function inputFor(plan: Plan, nodes: Node[], ordered: boolean): Promise<Query> {
  const needed = nodes.some(dependsOnOrder);
  const input = await plan(ordered || needed);
  return needed || (ordered && nodes.some(disturbsOrder)) ? numbered(input) : input;
}

/** Drops the order columns, having sorted by them if the order matters. */
export function finish(query: Query, ordered: boolean): Relation {
  const { sql, columns, order, sorted } = query;
  if (order.length === 0) return { sql, columns };
  const orderBy = clause('ORDER BY', ordered || sorted ? orderTerms(query) : []);
  return { sql: `SELECT ${quotedNames(columns).join(', ')} FROM (${sql})${orderBy}`, columns };
}

/** An empty table shaped like the query. Asking the engine about it opens no files and binds no earlier steps. */
export function standIn({ columns, order }: Query): string {
  return emptyRelation([...columns, ...order.map(({ name }) => ({ name, type: 'int64' }))]).sql;
}

/** Checks a SELECT over the input, and gives its columns. */
export async function describeOver(input: Query, terms: string[], rest = ''): Promise<Column[]> {
  const engine = await getEngine();
  return engine.describe(`SELECT ${terms.join(', ')} FROM (${standIn(input)})${rest}`);
}
