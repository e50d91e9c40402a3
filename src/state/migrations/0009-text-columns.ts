import { type Kysely, sql } from 'kysely';

const MOST_RUNS = 100;

interface Commit {
  job: string;
  commit_no: number;
  incremental_version: number | null;
}

interface Details {
  rebuild?: string;
  profiles?: Record<string, { columns: Record<string, { type: string; count: number }> }>;
}

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('data_commits')
    .addColumn('text_columns', 'text', (column) => column.notNull().defaultTo('{}'))
    .execute();
  const { rows } = await sql<Commit>`select job, commit_no, incremental_version from data_commits as own
    where commit_no = (select max(commit_no) from data_commits where job = own.job)`.execute(db);
  for (const commit of rows) {
    const found = JSON.stringify(await textColumnsOf(db, commit));
    await sql`update data_commits set text_columns = ${found} where job = ${commit.job}`.execute(db);
  }
}

/** From the profiles of the job's runs: what was text in the last one, and what reached a dataset as text. */
async function textColumnsOf(db: Kysely<unknown>, { job, incremental_version }: Commit): Promise<object> {
  const versions = await sql<{ columns: string }>`select v.columns from datasets as d
    join dataset_versions as v on v.dataset = d.name and v.version = d.version where d.job = ${job}`.execute(db);
  const stored = versions.rows.flatMap(({ columns }): { name: string; type: string }[] => JSON.parse(columns));
  const published = new Set(stored.filter(({ type }) => type === 'string').map(({ name }) => name));
  const runs = await sql<{ details: string }>`select details from runs
    where job = ${job} and status = 'succeeded' and details is not null order by id desc limit ${MOST_RUNS}`.execute(
    db,
  );

  const found = new Map<string, string[]>();
  for (const [age, run] of runs.rows.entries()) {
    const { profiles = {}, rebuild }: Details = JSON.parse(run.details);
    const keepsAll = age === 0 && incremental_version !== null;
    for (const [input, { columns }] of Object.entries(profiles)) {
      const names = Object.entries(columns).flatMap(([name, { type, count }]) =>
        type === 'string' && count > 0 && (keepsAll || published.has(name)) ? name : [],
      );
      found.set(input, [...new Set([...(found.get(input) ?? []), ...names])]);
    }
    if (rebuild) break;
  }
  return Object.fromEntries(found);
}
