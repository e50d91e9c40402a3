import type { Consumed, JobData } from '../../datasets/model.js';
import type { Db } from '../store.js';
import { contestedExports } from './late-writers.js';
import { recipeAt } from './recipes.js';

/** A job's latest commit, or a given one. Before its first commit a job is at 0. */
export async function findCommit(
  db: Db,
  job: string,
  commit?: number,
): Promise<Pick<JobData, 'commit' | 'incrementalVersion' | 'textColumns'>> {
  let query = db
    .selectFrom('data_commits')
    .select(['commit_no as commit', 'incremental_version as incrementalVersion', 'text_columns as textColumns'])
    .where('job', '=', job);
  if (commit !== undefined) query = query.where('commit_no', '=', commit);
  const row = await query.orderBy('commit_no', 'desc').limit(1).executeTakeFirst();
  return { commit: 0, incrementalVersion: null, ...row, textColumns: JSON.parse(row?.textColumns ?? '{}') };
}

/** What a job had consumed as of a commit, in the order consumed. */
export function consumedAt(db: Db, job: string, commit: number): Promise<Consumed[]> {
  return db
    .selectFrom('consumed')
    .select(['input', 'name', 'stamp', 'fingerprint', 'content'])
    .where('job', '=', job)
    .where('added_in', '<=', commit)
    .where((eb) => eb.or([eb('removed_in', 'is', null), eb('removed_in', '>', commit)]))
    .orderBy('added_in')
    .orderBy('position')
    .execute();
}

async function upstreamSlot(db: Db, job: string): Promise<number | null> {
  const run = await db
    .selectFrom('runs')
    .select('slot')
    .where((eb) => eb.and({ job, trigger: 'upstream', status: 'succeeded' }))
    .orderBy('slot', 'desc')
    .limit(1)
    .executeTakeFirst();
  return run?.slot ?? null;
}

export async function readJobData(db: Db, job: string): Promise<JobData> {
  const latest = await findCommit(db, job);
  return {
    ...latest,
    recipe: await recipeAt(db, job, latest.commit),
    upstreamSlot: await upstreamSlot(db, job),
    consumed: await consumedAt(db, job, latest.commit),
    setAside: await db
      .selectFrom('set_aside')
      .select(['name', 'stamp', 'fingerprint'])
      .where('job', '=', job)
      .orderBy('name')
      .execute(),
    exported: await db
      .selectFrom('exports')
      .select(['dataset', 'target', 'version', 'stamp'])
      .where('job', '=', job)
      .execute(),
    contested: await contestedExports(db, job),
  };
}
