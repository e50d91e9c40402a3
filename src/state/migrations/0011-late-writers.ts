import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('late_writers')
    .addColumn('run_id', 'bigint', required)
    .addColumn('dataset', 'text', required)
    .addColumn('target', 'text', required)
    .addColumn('commit_no', 'bigint', required)
    .addColumn('lost_at', 'bigint', required)
    .addColumn('check_at', 'bigint', required)
    .addColumn('has_ended', 'integer', required)
    .addPrimaryKeyConstraint('late_writers_key', ['run_id', 'dataset', 'target'])
    .execute();
}
