import type { Baseline, Cell } from '../../stats/baseline/model.js';
import { MOST_WATCHED } from '../../stats/choose-statistics.js';
import type { Db } from '../store.js';
import type { Lane } from './tables.js';

const CORE = 'core';
/** Leaves room for statistics that miss some runs, and forgets the longest unseen of a job that keeps making up names. */
const MOST_KEPT = 2 * MOST_WATCHED;

type Part = Baseline['core'] | Cell;

/** Some cells of the baselines of one job and lane: by cell, then by statistic. */
export interface Baselines {
  job: string;
  lane: Lane;
  rows: Map<string, Map<string, Part>>;
}

/** Reads the cores, and the cells named. */
export async function readBaselines(db: Db, job: string, lane: Lane, cells: string[]): Promise<Baselines> {
  const keys = [CORE, ...cells];
  const stored = await db
    .selectFrom('baselines')
    .select(['cell', 'statistics'])
    .where('job', '=', job)
    .where('lane', '=', lane)
    .where('cell', 'in', keys)
    .execute();
  const textOf = (key: string): string => stored.find((row) => row.cell === key)?.statistics ?? '[]';
  return { job, lane, rows: new Map(keys.map((key) => [key, new Map(JSON.parse(textOf(key)))])) };
}

export function baselineOf({ rows }: Baselines, name: string): Baseline {
  const { [CORE]: core, ...cells } = Object.fromEntries([...rows].map(([key, row]) => [key, row.get(name)]));
  return { core, cells } as Baseline;
}

export function setBaseline({ rows }: Baselines, name: string, { core, cells }: Baseline): void {
  for (const [key, part] of Object.entries({ [CORE]: core, ...cells })) {
    // Deleting first moves the statistic to the end, so a row is in the order last seen.
    rows.get(key)?.delete(name);
    if (part) rows.get(key)?.set(name, part);
  }
}

export async function writeBaselines(tx: Db, { job, lane, rows }: Baselines): Promise<void> {
  const values = [...rows].map(([cell, row]) => ({
    job,
    lane,
    cell,
    statistics: JSON.stringify([...row].slice(-MOST_KEPT)),
  }));
  await tx
    .insertInto('baselines')
    .values(values)
    .onConflict((conflict) =>
      conflict.columns(['job', 'lane', 'cell']).doUpdateSet((eb) => ({ statistics: eb.ref('excluded.statistics') })),
    )
    .execute();
}
