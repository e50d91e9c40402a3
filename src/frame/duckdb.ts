import { requirePackage } from '../support/require-package.js';

/** The engine's library. Take its values from here, and only its types from the package. */
export const duckdb: typeof import('@duckdb/node-api') = requirePackage('@duckdb/node-api');
/** The calls below it, for whole vectors. */
export const bindings: typeof import('@duckdb/node-bindings') = requirePackage('@duckdb/node-bindings');
