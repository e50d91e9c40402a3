import { type ColumnDefinitionBuilder, type Kysely, sql } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('recipes')
    .addColumn('job', 'text', required)
    .addColumn('commit_no', 'bigint', required)
    .addColumn('recipe', 'text', required)
    .addPrimaryKeyConstraint('recipes_key', ['job', 'commit_no'])
    .execute();

  await db.schema.alterTable('dataset_versions').addColumn('unique_key', 'text').execute();
  await db.schema.alterTable('dataset_versions').addColumn('slot', 'bigint').execute();
  await sql`update dataset_versions set slot = (select slot from runs where runs.id = run_id)`.execute(db);
  await db.schema.alterTable('dataset_files').addColumn('slot', 'bigint').execute();
  await db.schema.alterTable('exports').addColumn('stamp', 'text').execute();
}
