// First, since the package would load the native library with its usual settings.
import './native-library.js';
import library from '@duckdb/node-api';

export { bindings } from './native-library.js';

/** The engine's library. Take its values from here, and only its types from the package. */
export const duckdb: typeof import('@duckdb/node-api') = library;
