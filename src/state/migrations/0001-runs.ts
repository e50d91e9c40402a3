import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const key = (column: ColumnDefinitionBuilder) => column.primaryKey().notNull();
const required = (column: ColumnDefinitionBuilder) => column.notNull();
const starting = (value: number | string) => (column: ColumnDefinitionBuilder) => column.notNull().defaultTo(value);

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('counters')
    .addColumn('name', 'text', key)
    .addColumn('value', 'bigint', required)
    .execute();
  await createJobs(db);
  await createRuns(db);
}

async function createJobs(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('jobs')
    .addColumn('name', 'text', key)
    .addColumn('file', 'text', required)
    .addColumn('load_error', 'text')
    .addColumn('removed', 'integer', starting(0))
    .addColumn('registered_at', 'bigint', required)
    .addColumn('paused_at', 'bigint')
    .addColumn('last_slot', 'bigint')
    .addColumn('next_slot', 'bigint')
    .addColumn('deadline_base', 'bigint', required)
    .addColumn('deadline', 'bigint')
    .addColumn('second_deadline', 'bigint')
    .addColumn('last_success_at', 'bigint')
    .addColumn('last_run_id', 'integer')
    .addColumn('last_error', 'text')
    .addColumn('failures', 'integer', starting(0))
    .addColumn('export_failures', 'integer', starting(0))
    .addColumn('running_since', 'bigint')
    .addColumn('duration_sum_ms', 'bigint', starting(0))
    .addColumn('duration_count', 'integer', starting(0))
    .addColumn('recent_durations', 'text', starting('[]'))
    .addColumn('run_counts', 'text', starting('{}'))
    .addColumn('upstream', 'text', starting('{}'))
    .addColumn('offered_files', 'text')
    .addColumn('wanted_until', 'bigint', starting(0))
    .addColumn('manifest', 'text')
    .execute();
  await db.schema.createIndex('jobs_by_next_slot').on('jobs').column('next_slot').execute();

  await db.schema
    .createTable('job_links')
    .addColumn('kind', 'text', required)
    .addColumn('source', 'text', required)
    .addColumn('job', 'text', required)
    .addPrimaryKeyConstraint('job_links_key', ['kind', 'source', 'job'])
    .execute();
}

async function createRuns(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('runs')
    .addColumn('id', 'integer', key)
    .addColumn('job', 'text', required)
    .addColumn('trigger', 'text', required)
    .addColumn('status', 'text', required)
    .addColumn('slot', 'bigint', required)
    .addColumn('attempt', 'integer', required)
    .addColumn('queued_at', 'bigint', required)
    .addColumn('ready_at', 'bigint', required)
    .addColumn('started_at', 'bigint')
    .addColumn('ended_at', 'bigint')
    .addColumn('cancelling', 'integer', starting(0))
    .addColumn('full', 'integer', required)
    .addColumn('params', 'text', required)
    .addColumn('inputs', 'text', required)
    .addColumn('error', 'text')
    .addColumn('drift', 'text', starting('[]'))
    .addColumn('stats', 'text', starting('{}'))
    .addColumn('details', 'text')
    .execute();
  await db.schema.createIndex('runs_by_job').on('runs').columns(['job', 'id']).execute();
  await db.schema.createIndex('runs_by_status').on('runs').columns(['status', 'id']).execute();
  await db.schema.createIndex('runs_by_job_status').on('runs').columns(['job', 'status', 'id']).execute();
  await db.schema.createIndex('runs_by_job_trigger').on('runs').columns(['job', 'trigger', 'slot']).execute();
  await db.schema.createIndex('runs_by_end').on('runs').column('ended_at').execute();

  await db.schema
    .createTable('leases')
    .addColumn('job', 'text', key)
    .addColumn('run_id', 'integer', required)
    .addColumn('holder', 'text', required)
    .addColumn('expires_at', 'bigint', required)
    .execute();

  await db.schema
    .createTable('run_logs')
    .addColumn('run_id', 'integer', required)
    .addColumn('line', 'integer', required)
    .addColumn('time', 'bigint', required)
    .addColumn('level', 'text', required)
    .addColumn('source', 'text', required)
    .addColumn('message', 'text', required)
    .addPrimaryKeyConstraint('run_logs_key', ['run_id', 'line'])
    .execute();
  await db.schema.createIndex('run_logs_by_time').on('run_logs').column('time').execute();
}
