import { worthKeeping } from '../../stats/deliveries/history.js';
import type { PastDelivery } from '../../stats/deliveries/model.js';
import type { Lane } from '../../stats/lane.js';
import { chunks } from '../../support/chunks.js';
import type { Db } from '../store.js';

const MOST_FILES = 200;

/** The deliveries that are compared with one another. */
export interface Stream {
  job: string;
  input: string;
  lane: Lane;
}

function rowsOf(db: Db, { job, input, lane }: Stream) {
  return db.selectFrom('deliveries').where((eb) => eb.and({ job, input, lane }));
}

/** All but the portraits, in order of arrival. */
async function listDeliveries(db: Db, stream: Stream) {
  const rows = await rowsOf(db, stream)
    .select(['key', 'position', 'at', 'score', 'held'])
    .orderBy('position')
    .execute();
  return rows.map((row) => ({ ...row, held: row.held === 1 }));
}

/** Those that a delivery at about the time `near` is compared with, in order of arrival. */
export async function pastDeliveries(db: Db, stream: Stream, near: number): Promise<PastDelivery[]> {
  const keys = worthKeeping(await listDeliveries(db, stream), near).map(({ key }) => key);
  if (keys.length === 0) return [];
  const rows = await rowsOf(db, stream).select('delivery').where('key', 'in', keys).orderBy('position').execute();
  return rows.map((row) => JSON.parse(row.delivery));
}

/** Adds deliveries in place of those that they replace, and forgets the ones that are no longer needed. */
export async function rememberDeliveries(
  tx: Db,
  stream: Stream,
  arrivals: { delivery: PastDelivery; replaces: string[] }[],
): Promise<void> {
  const stored = await listDeliveries(tx, stream);
  const all = new Map<string, Pick<PastDelivery, 'key' | 'at' | 'score' | 'held'>>(stored.map((row) => [row.key, row]));
  for (const { delivery, replaces } of arrivals) {
    for (const key of replaces) all.delete(key);
    all.set(delivery.key, delivery);
  }
  const kept = new Set(worthKeeping([...all.values()]));
  for (const keys of chunks(stored.filter((row) => !kept.has(row)).map(({ key }) => key))) {
    await tx
      .deleteFrom('deliveries')
      .where((eb) => eb.and(stream))
      .where('key', 'in', keys)
      .execute();
  }
  let position = stored.at(-1)?.position ?? 0;
  for (const { delivery } of arrivals.filter((each) => kept.has(each.delivery))) {
    const { key, at, score, held, files } = delivery;
    const text = JSON.stringify({ ...delivery, files: held || files.length <= MOST_FILES ? files : [] });
    await tx
      .insertInto('deliveries')
      .values({ ...stream, key, position: ++position, at, score, held: Number(held ?? false), delivery: text })
      .execute();
  }
}

/** `change` is told whether no delivery that was clean has come since. One that is forgotten is left so. */
export async function changeDelivery(
  tx: Db,
  stream: Stream,
  key: string,
  change: (delivery: PastDelivery, isStanding: boolean) => PastDelivery,
): Promise<void> {
  const row = await rowsOf(tx, stream).select(['position', 'delivery']).where('key', '=', key).executeTakeFirst();
  if (!row) return;
  const later = (await listDeliveries(tx, stream)).filter(({ position }) => position > row.position);
  const delivery = JSON.stringify(
    change(
      JSON.parse(row.delivery),
      later.every(({ score }) => score > 1),
    ),
  );
  await tx
    .updateTable('deliveries')
    .set({ delivery })
    .where((eb) => eb.and({ ...stream, key }))
    .execute();
}
