import type pg from 'pg';
import { TidemarkError } from '../../support/errors.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import { connect, hangUp } from '../connect.js';
import { connectionFault } from '../errors.js';
import type { Settings } from '../settings.js';
import { BACKEND_SQL, type Backend } from '../silence.js';

const ROUNDS = 3;

/** A pooler accepts a client at once, and keeps its first statement waiting until a connection is free. */
export async function queryPromptly(client: pg.Client, { connectMs }: Settings, text: string): Promise<pg.QueryResult> {
  const answer = client.query(text);
  if (await resolvesWithin(answer, connectMs)) return answer;
  throw connectionFault('ETIMEDOUT', `connected, but got no answer within ${connectMs / 1000} s`);
}

export async function findBackend(client: pg.Client, settings: Settings): Promise<Backend> {
  const text = `select pid::text, server::text from (select ${BACKEND_SQL}) as backend`;
  return (await queryPromptly(client, settings, text)).rows[0];
}

/**
 * Throws if the client shares its server's session with others. It must come before any `set`, which they would get.
 * A pooler does not tell its mode, but in transaction mode two idle clients take turns on one backend, or move about.
 */
export async function requireOwnSession(client: pg.Client, settings: Settings, { pid }: Backend): Promise<void> {
  // Only a pooler greets a client with another id than the backend's.
  if (String((client as pg.Client & { processID: number }).processID) === pid) return;
  const other = await connect(settings);
  try {
    for (let round = 0; round < ROUNDS; round++) {
      const theirs = await findBackend(other, settings);
      const ours = await findBackend(client, settings);
      if (theirs.pid !== pid && ours.pid === pid) continue;
      throw new TidemarkError(
        `The pooler at ${settings.where} is in transaction mode, where sessions keep no settings and cannot LISTEN. ` +
          'Point TIDEMARK_DATABASE_URL at a pooler in session mode, or at PostgreSQL itself.',
      );
    }
  } finally {
    hangUp(other);
  }
}
