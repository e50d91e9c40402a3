import type { Db } from '../store.js';

export async function setAside(tx: Db, job: string, name: string, stamp: string, fingerprint = ''): Promise<void> {
  await tx
    .insertInto('set_aside')
    .values({ job, name, stamp, fingerprint })
    .onConflict((conflict) => conflict.columns(['job', 'name']).doUpdateSet({ stamp, fingerprint }))
    .execute();
}

/** False if the file was not set aside. */
export async function takeBack(tx: Db, job: string, name: string): Promise<boolean> {
  const result = await tx.deleteFrom('set_aside').where('job', '=', job).where('name', '=', name).executeTakeFirst();
  return result.numDeletedRows > 0n;
}
