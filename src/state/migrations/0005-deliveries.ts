import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('deliveries')
    .addColumn('job', 'text', required)
    .addColumn('input', 'text', required)
    .addColumn('lane', 'text', required)
    .addColumn('key', 'text', required)
    .addColumn('position', 'bigint', required)
    .addColumn('at', 'bigint', required)
    .addColumn('score', 'double precision', required)
    .addColumn('held', 'integer', required)
    .addColumn('delivery', 'text', required)
    .addPrimaryKeyConstraint('deliveries_key', ['job', 'input', 'lane', 'key'])
    .execute();

  await db.schema.alterTable('run_statistics').addColumn('drift', 'text').execute();
  await db.schema.alterTable('jobs').addColumn('date_lag_ms', 'bigint').execute();
}
