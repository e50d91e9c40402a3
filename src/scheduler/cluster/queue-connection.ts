import {
  assertSchemaCompatibility,
  LATEST_SCHEMA_VERSION,
  type PgQueryable,
  PostgresConnection,
  runMigrations,
  SchemaMigrationRequiredError,
} from 'bullmq';
import type { ConnectionPool } from '../../postgres/pool/connection-pool.js';
import { ensureSchema, openSchema, QUEUE_SCHEMA } from '../../state/postgres/schemas.js';

// The state alone says whether a run is queued, running or over. The queue only carries offers to workers, so an entry
// that is lost is offered again, and one that is delivered twice finds its run claimed.
export const QUEUE = 'runs';

/**
 * BullMQ on a pool of ours. Its own would send the schema in `options`, which a pooler refuses and a URL overrides, and
 * would never notice a silent connection.
 */
export class QueueConnection extends PostgresConnection {
  /** BullMQ would look for its tables in a schema of its own choice. `openQueueConnection` has done that. */
  override async waitUntilReady(): Promise<void> {}

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.pool.end()]);
  }
}

export function openQueueConnection(databaseUrl: string, size: number): Promise<QueueConnection> {
  return openSchema(databaseUrl, { schema: QUEUE_SCHEMA, size }, async (pool) => {
    await ensureSchema(pool, QUEUE_SCHEMA);
    if ((await versionOf(pool)) < LATEST_SCHEMA_VERSION) await migrate(pool);
    return new QueueConnection(pool);
  });
}

function versionOf(pool: ConnectionPool): Promise<number> {
  return assertSchemaCompatibility(pool, QUEUE_SCHEMA).catch((error) => {
    if (error instanceof SchemaMigrationRequiredError) return 0;
    throw error;
  });
}

async function migrate(pool: ConnectionPool): Promise<void> {
  const connection = await pool.connect();
  // The schema exists, and BullMQ's statement would be refused to a user who may not create one.
  const query: PgQueryable['query'] = async (text, values) =>
    /^CREATE SCHEMA IF NOT EXISTS \S+$/.test(text) ? { rows: [] } : connection.query(text, values);
  await runMigrations({ query }, QUEUE_SCHEMA).finally(() => connection.release());
}
