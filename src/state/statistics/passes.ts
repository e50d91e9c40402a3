import type { RunReport } from '../../run/protocol.js';
import type { Rules } from './judge-ranges.js';
import type { RunDrift } from './run-drift.js';
import { holdsDecided } from './subjects.js';

/** A job that is run again after a block may count a little differently. */
const SAME_AGAIN = 0.05;

/** A drifted value that a person has let through. */
export interface Pass {
  name: string;
  value: number;
  /** It is for the job's next run, whatever that reads. */
  blocked: boolean;
}

export function passesOf({ strays, blocked, deliveries }: RunDrift): Pass[] {
  // Where a delivery is held, the pass is only for a run that takes it in.
  return strays.map(({ name, value }) => ({ name, value, blocked: blocked && deliveries.length === 0 }));
}

/**
 * A pass holds when its blocked run is repeated, for any value from the usual to the one that was let through, since
 * later deliveries may come with it. After that it holds for as long as runs read the very same data.
 */
export function passedBy(passes: Pass[] = [], { arrived, intake = [] }: RunReport): Rules['isPassed'] {
  const isSameData = intake.length > 0 && arrived.length === 0;
  const isRepeated = holdsDecided(intake);
  return ({ name, value, low, high }, kind) =>
    passes.some((pass) => {
      if (pass.name !== name) return false;
      if (!pass.blocked && !isRepeated) return isSameData && Math.abs(value - pass.value) <= 1e-9 * Math.abs(value);
      const margin = SAME_AGAIN * Math.abs(pass.value);
      const others = kind === 'count' && pass.value > high ? high : 0;
      return value >= Math.min(low, pass.value - margin) && value <= Math.max(high, pass.value + margin + others);
    });
}

/** The passes that are left once a run has published. */
export function passesAfter(passes: Pass[] | undefined, { arrived, intake }: RunReport): Pass[] | undefined {
  const areSpent = arrived.length > 0 && !holdsDecided(intake) && !passes?.some(({ blocked }) => blocked);
  return areSpent ? undefined : passes?.map((pass) => ({ ...pass, blocked: false }));
}
