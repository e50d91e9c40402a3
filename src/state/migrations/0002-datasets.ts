import type { ColumnDefinitionBuilder, Kysely } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable('data_commits')
    .addColumn('job', 'text', required)
    .addColumn('commit_no', 'bigint', required)
    .addColumn('incremental_version', 'bigint')
    .addPrimaryKeyConstraint('data_commits_key', ['job', 'commit_no'])
    .execute();

  await db.schema
    .createTable('dataset_versions')
    .addColumn('dataset', 'text', required)
    .addColumn('version', 'bigint', required)
    .addColumn('job', 'text', required)
    .addColumn('commit_no', 'bigint', required)
    .addColumn('run_id', 'bigint')
    .addColumn('created_at', 'bigint', required)
    .addColumn('change', 'text', required)
    .addColumn('rewritten_in', 'bigint', required)
    .addColumn('columns', 'text', required)
    .addColumn('partition_by', 'text', required)
    .addColumn('row_count', 'bigint', required)
    .addColumn('lineage', 'text', required)
    .addPrimaryKeyConstraint('dataset_versions_key', ['dataset', 'version'])
    .execute();
  await db.schema.createIndex('dataset_versions_by_job').on('dataset_versions').columns(['job', 'commit_no']).execute();

  await db.schema
    .createTable('datasets')
    .addColumn('name', 'text', (column) => column.primaryKey())
    .addColumn('job', 'text', required)
    .addColumn('version', 'bigint', required)
    .execute();

  await db.schema
    .createTable('dataset_files')
    .addColumn('dataset', 'text', required)
    .addColumn('added_in', 'bigint', required)
    .addColumn('position', 'bigint', required)
    .addColumn('removed_in', 'bigint')
    .addColumn('path', 'text', required)
    .addColumn('partition', 'text')
    .addColumn('row_count', 'bigint', required)
    .addColumn('bytes', 'bigint', required)
    .addPrimaryKeyConstraint('dataset_files_key', ['dataset', 'added_in', 'position'])
    .execute();
  await db.schema.createIndex('dataset_files_by_path').on('dataset_files').column('path').execute();

  await db.schema
    .createTable('consumed')
    .addColumn('job', 'text', required)
    .addColumn('added_in', 'bigint', required)
    .addColumn('position', 'bigint', required)
    .addColumn('removed_in', 'bigint')
    .addColumn('input', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('stamp', 'text', required)
    .addColumn('fingerprint', 'text', required)
    .addPrimaryKeyConstraint('consumed_key', ['job', 'added_in', 'position'])
    .execute();
  await db.schema.createIndex('consumed_by_name').on('consumed').columns(['job', 'input', 'name']).execute();

  await db.schema
    .createTable('set_aside')
    .addColumn('job', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('stamp', 'text', required)
    .addPrimaryKeyConstraint('set_aside_key', ['job', 'name'])
    .execute();

  await db.schema
    .createTable('exports')
    .addColumn('job', 'text', required)
    .addColumn('dataset', 'text', required)
    .addColumn('target', 'text', required)
    .addColumn('version', 'bigint', required)
    .addPrimaryKeyConstraint('exports_key', ['job', 'dataset', 'target'])
    .execute();

  await db.schema
    .createTable('loose_files')
    .addColumn('path', 'text', (column) => column.primaryKey())
    .addColumn('use', 'text', required)
    .addColumn('run_id', 'bigint')
    .addColumn('sweep_at', 'bigint', required)
    .execute();
}
