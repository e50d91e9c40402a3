import { rulesOf } from '../schedule/triggers.js';
import { type EndedSlot, type Run, slotForReaders } from '../state/runs/run.js';
import { skipSlots } from '../state/runs/skip-slots.js';
import type { Db } from '../state/store.js';
import { handOn } from './downstream/hand-on.js';
import { JobGraph } from './downstream/job-graph.js';
import { joinUpstream } from './downstream/join-upstream.js';

/** New versions of datasets, and the slot that their readers get. */
interface Published {
  datasets: string[];
  slot: number;
}

/** Queues the jobs that wait for this ended run: those that name its job in `after`, or read a dataset that it changed. */
export function queueDownstream(tx: Db, run: Run, datasets: string[], now: number): Promise<void> {
  return passOn(tx, [run], now, { datasets, slot: slotForReaders(run, now) });
}

/** Queues the jobs that a new version of one of these datasets sets off. */
export function queueReaders(tx: Db, datasets: string[], slot: number, now: number): Promise<void> {
  return passOn(tx, [], now, { datasets, slot });
}

/**
 * Tells the jobs downstream how slots ended, whether they ran or not, and which versions are new. Each of those jobs
 * gets a run or a `skipped` record, or waits on. What it skips is passed on in turn.
 */
export async function passOn(tx: Db, slots: EndedSlot[], now: number, published?: Published): Promise<void> {
  // A backfill's thousand runs would each set off a job that should run for today. Its data still counts as new.
  const ended = slots.filter((run) => rulesOf(run).isLive);
  const sources = [...new Set(ended.map((run) => run.job))];
  const readers = await readersOf(tx, published?.datasets ?? []);
  if (readers.length === 0 && !(await haveFollowers(tx, sources))) return;

  const graph = await JobGraph.read(tx);
  for (const { name, manifest, pausedAt } of graph.descendants([...sources, ...readers])) {
    if (!manifest) continue;
    const { ready, unready } = await joinUpstream({ tx, graph, after: manifest.after }, name, ended);
    if (published && readers.includes(name) && !ready.includes(published.slot)) ready.push(published.slot);
    for (const slot of ready) ended.push(...(await handOn(tx, { manifest, pausedAt }, slot, now)));
    ended.push(...(await skipSlots(tx, name, unready, now, 1)));
  }
}

async function readersOf(tx: Db, datasets: string[]): Promise<string[]> {
  if (datasets.length === 0) return [];
  const links = tx.selectFrom('job_links').select('job').where('kind', '=', 'dataset').where('source', 'in', datasets);
  return (await links.execute()).map(({ job }) => job);
}

/** Spares the many jobs that start nothing from reading all the others. */
async function haveFollowers(tx: Db, jobs: string[]): Promise<boolean> {
  if (jobs.length === 0) return false;
  const link = await tx
    .selectFrom('job_links')
    .leftJoin('datasets', 'datasets.name', 'source')
    .select('source')
    .where((eb) => eb.or([eb('source', 'in', jobs), eb('datasets.job', 'in', jobs)]))
    .limit(1)
    .executeTakeFirst();
  return link !== undefined;
}
