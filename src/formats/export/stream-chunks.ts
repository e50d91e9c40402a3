import type { DuckDBDataChunk } from '@duckdb/node-api';
import { duckdb } from '../../frame/duckdb.js';
import { getEngine } from '../../frame/engine.js';
import { engineError } from '../../frame/engine-error.js';
import { TidemarkError } from '../../support/errors.js';

/** A query's result in bounded memory. Any other query on the engine ends it, with an error. */
export async function* streamChunks(sql: string): AsyncGenerator<DuckDBDataChunk> {
  const engine = await getEngine();
  const result = await engine.connection.stream(sql).catch((error) => Promise.reject(engineError(error)));
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) yield chunk;
  if (result.returnType !== duckdb.ResultReturnType.INVALID) return;
  // The driver ends a failed stream as if it were whole, and keeps the message. A plain query gives it.
  await engine.run(`SELECT max(hash(COLUMNS(*))) FROM (${sql})`);
  throw new TidemarkError('The engine stopped before the last row. Try again.');
}
