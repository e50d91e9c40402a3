import library from '@duckdb/node-api';
import { requirePackage } from '../support/require-package.js';

/** The engine's library. Take its values from here, and only its types from the package. */
export const duckdb: typeof import('@duckdb/node-api') = library;
/** The calls below it, for whole vectors. */
export const bindings: typeof import('@duckdb/node-bindings') = requirePackage('@duckdb/node-bindings');
