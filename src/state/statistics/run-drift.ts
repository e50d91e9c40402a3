import type { Occasion } from '../../stats/baseline/model.js';
import type { Comparison } from '../../stats/deliveries/compare.js';
import type { Decision, DeliveredFile, Finding } from '../../stats/deliveries/model.js';
import type { Lane } from '../../stats/lane.js';
import type { Db } from '../store.js';

/** A value that left its learned range, with all that it takes to accept or forget it later. */
export interface Stray {
  lane: Lane;
  name: string;
  value: number;
  at: number;
  /** The zone whose calendar places `at`. */
  zone: string;
  recurs?: boolean;
  /** It is of several deliveries together, or of one sent again, and so is no level to expect. */
  isUntypical?: boolean;
  /** Present if its run was blocked, so that the baseline has not seen it. */
  unlearned?: Omit<Occasion, 'moment'>;
}

/** How far a statistic may move in the next runs, if the drift is accepted. */
export interface Leeway {
  lane: Lane;
  name: string;
  to: number;
  runs: number;
}

export interface DriftedDelivery {
  input: string;
  lane: Lane;
  key: string;
  at: number;
  isDated: boolean;
  /** The input is read a delivery at a time, so the rows of one that is set aside stay until a rebuild. */
  addsUp: boolean;
  files: DeliveredFile[];
  /** False for one that was only held back with the others. */
  isBlamed: boolean;
  comparisons: Comparison[];
}

/** Why a run drifted, and what was made of it. */
export interface RunDrift {
  /** The most telling first. */
  findings: Finding[];
  deliveries: DriftedDelivery[];
  strays: Stray[];
  leeways: Leeway[];
  blocked: boolean;
  decision?: Decision;
}

/** Undefined for a run that did not drift, or did so in a release that kept only the words. */
export async function runDrift(db: Db, runId: number): Promise<RunDrift | undefined> {
  const row = await db.selectFrom('run_statistics').select('drift').where('run_id', '=', runId).executeTakeFirst();
  return row?.drift ? JSON.parse(row.drift) : undefined;
}

export async function writeRunDrift(tx: Db, runId: number, drift: RunDrift): Promise<void> {
  await tx
    .updateTable('run_statistics')
    .set({ drift: JSON.stringify(drift) })
    .where('run_id', '=', runId)
    .execute();
}
