export { type RowOf, type Schema, schema } from '../schema/schema.js';
export { t } from '../schema/t.js';
export type { Expr } from './expr/expr.js';
export { col, concat, count, greatest, least, lit, rank, rowNumber } from './expr/functions.js';
export { when } from './expr/when.js';
export type { Frame } from './frame.js';
export { frame } from './literal-frame.js';
export { sql } from './sql.js';
