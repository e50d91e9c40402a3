import type { Kysely } from 'kysely';

type AnyDb = Kysely<Record<string, Record<string, unknown>>>;

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('runs')
    .addColumn('unready', 'integer', (column) => column.notNull().defaultTo(0))
    .execute();
  await db.schema.createIndex('runs_by_job_slot').on('runs').columns(['job', 'slot']).execute();
  await db.schema
    .alterTable('jobs')
    .addColumn('arrivals', 'text', (column) => column.notNull().defaultTo('[]'))
    .execute();
  await giveSlotsToArrivals(db as AnyDb);
  await db.schema.alterTable('jobs').dropColumn('upstream').execute();
}

/** `jobs.upstream` held how each job in `after` last ended. Those that ended healthy still count, with their slots. */
async function giveSlotsToArrivals(db: AnyDb): Promise<void> {
  for (const { name, upstream } of await db.selectFrom('jobs').select(['name', 'upstream']).execute()) {
    const arrivals = [];
    for (const [job, status] of Object.entries(JSON.parse(String(upstream)))) {
      if (status !== 'succeeded' && status !== 'idle') continue;
      const run = await db
        .selectFrom('runs')
        .select('slot')
        .where('job', '=', job)
        .where('status', 'in', ['succeeded', 'idle'])
        .where('trigger', 'not in', ['backfill', 'export', 'sample'])
        .orderBy('id', 'desc')
        .limit(1)
        .executeTakeFirst();
      arrivals.push({ job, slot: run?.slot ?? 0, worked: status === 'succeeded' });
    }
    await db
      .updateTable('jobs')
      .set({ arrivals: JSON.stringify(arrivals) })
      .where('name', '=', name)
      .execute();
  }
}
