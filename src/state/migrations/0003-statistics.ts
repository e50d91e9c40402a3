import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder) => column.notNull();

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('baselines')
    .addColumn('job', 'text', required)
    .addColumn('lane', 'text', required)
    .addColumn('cell', 'text', required)
    .addColumn('statistics', 'text', required)
    .addPrimaryKeyConstraint('baselines_key', ['job', 'lane', 'cell'])
    .execute();

  await db.schema
    .createTable('run_statistics')
    .addColumn('run_id', 'integer', (column) => column.primaryKey().notNull().references('runs.id').onDelete('cascade'))
    .addColumn('job', 'text', required)
    .addColumn('lane', 'text', required)
    .addColumn('slot', 'bigint', required)
    .addColumn('statistics', 'text', required)
    .execute();
  await db.schema.createIndex('run_statistics_by_job').on('run_statistics').columns(['job', 'run_id']).execute();

  await db.schema
    .createTable('job_statistics')
    .addColumn('job', 'text', (column) => column.primaryKey().notNull())
    .addColumn('latest', 'text', required)
    .execute();
}
