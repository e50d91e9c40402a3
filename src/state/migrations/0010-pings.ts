import { type Kysely, sql } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.alterTable('runs').addColumn('rid', 'text').execute();
  await db.schema.alterTable('jobs').addColumn('running_run_id', 'bigint').execute();
  await db.schema.alterTable('jobs').addColumn('failure_reason', 'text').execute();
  await db.schema.alterTable('jobs').addColumn('failing_since', 'bigint').execute();
  // As far back as the runs that are still kept can tell.
  await sql`
    update jobs set failing_since = coalesce(
      (select min(ended_at) from runs
        where job = jobs.name and status in ('failed', 'timed_out', 'interrupted') and trigger <> 'backfill'
          and ended_at >= coalesce(jobs.last_success_at, 0)),
      (select ended_at from runs where id = jobs.last_run_id))
    where failures + export_failures > 0`.execute(db);
}
