import { chunks } from '../../support/chunks.js';
import type { Db } from '../store.js';
import type { StoredLogLine } from './run.js';

export async function appendLog(tx: Db, runId: number, lines: StoredLogLine[]): Promise<void> {
  // PostgreSQL's text cannot hold a NUL.
  const rows = lines.map((line) => ({ ...line, run_id: runId, message: line.message.replaceAll('\0', '\uFFFD') }));
  for (const chunk of chunks(rows)) {
    await tx
      .insertInto('run_logs')
      .values(chunk)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/** The lines that follow line number `after`. */
export function readLog(db: Db, runId: number, { after = 0, limit = 1000 } = {}): Promise<StoredLogLine[]> {
  return db
    .selectFrom('run_logs')
    .select(['line', 'time', 'level', 'source', 'message'])
    .where('run_id', '=', runId)
    .where('line', '>', after)
    .orderBy('line')
    .limit(limit)
    .execute();
}

/** False once no more lines will come. A run's process may log after the run has ended, while it exports. */
export async function isLogOpen(db: Db, runId: number): Promise<boolean> {
  const open = await db
    .selectFrom('runs')
    .leftJoin('leases', 'leases.run_id', 'runs.id')
    .select('id')
    .where('id', '=', runId)
    .where((eb) => eb.or([eb('status', 'in', ['queued', 'running']), eb('holder', 'is not', null)]))
    .executeTakeFirst();
  return open !== undefined;
}
