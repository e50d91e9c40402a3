import type { Exported, Publication } from '../../datasets/model.js';
import type { Db } from '../store.js';

/** Makes the job's recorded exports the given ones. A new one holds no version yet. */
export async function recordExports(tx: Db, job: string, exports: Publication['exports']): Promise<void> {
  await tx
    .deleteFrom('exports')
    .where('job', '=', job)
    .where((eb) => eb.not(eb.or(exports.map((each) => eb.and(each)))))
    .execute();
  if (exports.length === 0) return;
  await tx
    .insertInto('exports')
    .values(exports.map((each) => ({ job, ...each, version: 0 })))
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function markExported(tx: Db, job: string, written: Exported): Promise<void> {
  const { version, stamp } = written;
  await tx
    .insertInto('exports')
    .values({ job, ...written })
    .onConflict((conflict) => conflict.columns(['job', 'dataset', 'target']).doUpdateSet({ version, stamp }))
    .execute();
}

/** The job's exports that are behind their datasets. */
export function pendingExports(db: Db, job: string): Promise<Pick<Exported, 'dataset' | 'target'>[]> {
  return db
    .selectFrom('exports')
    .innerJoin('datasets', 'datasets.name', 'exports.dataset')
    .select(['dataset', 'target'])
    .where('exports.job', '=', job)
    .whereRef('exports.version', '!=', 'datasets.version')
    .execute();
}

export async function hasPendingExports(db: Db, job: string): Promise<boolean> {
  return (await pendingExports(db, job)).length > 0;
}

/** Makes a dataset's exports due, whatever they hold. */
export async function forgetExports(tx: Db, dataset: string): Promise<void> {
  await tx.updateTable('exports').set({ version: 0 }).where('dataset', '=', dataset).execute();
}
