import { requirePackage } from '../support/require-package.js';

const ALLOCATOR = 'DUCKDB_JE_MALLOC_CONF';

/**
 * Loads the engine with one pool of memory for all its threads. With a pool each, what one thread spills is of no use to
 * the next, and the process grows by up to the engine's whole share again. The setting is read as the library loads,
 * and is then taken back, so that a job's own programs do not get it.
 */
function loadWithOnePool(): typeof import('@duckdb/node-bindings') {
  const isOurs = process.env[ALLOCATOR] === undefined;
  if (isOurs) process.env[ALLOCATOR] = 'narenas:1';
  try {
    return requirePackage('@duckdb/node-bindings');
  } finally {
    if (isOurs) delete process.env[ALLOCATOR];
  }
}

/** The calls below the engine's library, for whole vectors. */
export const bindings: typeof import('@duckdb/node-bindings') = loadWithOnePool();
