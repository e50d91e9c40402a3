import { importOptional } from '../support/import-optional.js';
import { isSecret, reveal, type Secret } from '../support/secret.js';
import type { Session, TransactionOptions } from './session.js';
import { settingsOf } from './settings.js';

export type { Session };

/** Connects, does the work in one transaction, and hangs up. Nothing is committed if the work throws. */
export async function inTransaction<T>(
  url: string | Secret,
  options: TransactionOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const settings = settingsOf(reveal(url), isSecret(url) ? `The secret ${url.name}` : 'The address');
  const { Session } = await importOptional(() => import('./session.js'), 'PostgreSQL', 'pg pg-copy-streams');
  return Session.run(settings, options, work);
}
