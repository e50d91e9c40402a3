import type { Baseline, Cell, Moment } from '../../stats/baseline/model.js';
import { cellKeys } from '../../stats/baseline/moment.js';
import { MOST_WATCHED } from '../../stats/choose-statistics.js';
import type { Lane } from '../../stats/lane.js';
import type { Db } from '../store.js';

const CORE = 'core';
/**
 * Leaves room for statistics that miss some runs, and forgets the longest unseen of a job that keeps making up names.
 */
const MOST_KEPT = 2 * MOST_WATCHED;

type Row = Map<string, Baseline['core'] | Cell>;

/** The baselines of one lane, as a value at one moment meets them. */
export interface BaselinesAt {
  get(name: string): Baseline;
  set(name: string, learned: Baseline): void;
}

/** A job's baselines. Their cells are read when they are first needed, and changed in memory until they are saved. */
export class Baselines {
  /** By lane, then by cell, then by statistic. */
  readonly #lanes = new Map<Lane, Map<string, Row>>();

  constructor(
    private readonly db: Db,
    private readonly job: string,
  ) {}

  async at(lane: Lane, moment: Moment): Promise<BaselinesAt> {
    const rows = this.#lanes.get(lane) ?? new Map<string, Row>();
    this.#lanes.set(lane, rows);
    const keys = [CORE, ...cellKeys(moment)];
    await this.#read(
      lane,
      rows,
      keys.filter((key) => !rows.has(key)),
    );
    return {
      get(name) {
        const { [CORE]: core, ...cells } = Object.fromEntries(keys.map((key) => [key, rows.get(key)?.get(name)]));
        return { core, cells } as Baseline;
      },
      set(name, { core, cells }) {
        for (const [key, part] of Object.entries({ [CORE]: core, ...cells })) {
          // Deleting first moves the statistic to the end, so a row is in the order last seen.
          rows.get(key)?.delete(name);
          if (part) rows.get(key)?.set(name, part);
        }
      },
    };
  }

  async save(): Promise<void> {
    for (const [lane, rows] of this.#lanes) {
      const values = [...rows].map(([cell, row]) => ({
        job: this.job,
        lane,
        cell,
        statistics: JSON.stringify([...row].slice(-MOST_KEPT)),
      }));
      await this.db
        .insertInto('baselines')
        .values(values)
        .onConflict((conflict) =>
          conflict
            .columns(['job', 'lane', 'cell'])
            .doUpdateSet((eb) => ({ statistics: eb.ref('excluded.statistics') })),
        )
        .execute();
    }
  }

  async #read(lane: Lane, rows: Map<string, Row>, keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    const stored = await this.db
      .selectFrom('baselines')
      .select(['cell', 'statistics'])
      .where('job', '=', this.job)
      .where('lane', '=', lane)
      .where('cell', 'in', keys)
      .execute();
    for (const key of keys)
      rows.set(key, new Map(JSON.parse(stored.find((row) => row.cell === key)?.statistics ?? '[]')));
  }
}
