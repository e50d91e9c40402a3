import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const unknown = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull().defaultTo('');

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.alterTable('consumed').addColumn('content', 'text', unknown).execute();
  await db.schema.alterTable('set_aside').addColumn('fingerprint', 'text', unknown).execute();
}
