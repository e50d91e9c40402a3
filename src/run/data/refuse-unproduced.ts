import type { MatchedFile } from '../../datasets/listing.js';
import { sizeIn } from '../../datasets/stamp.js';
import type { InputSummary } from '../../job/context.js';
import type { Input } from '../../job/resolve-sources.js';
import { TidemarkError } from '../../support/errors.js';
import { isoTime } from '../../support/iso-time.js';
import type { RunScope } from '../scope.js';
import { type InputPlan, isTracked, type Selection } from './input-plan.js';

function unproduced(what: string): TidemarkError {
  return new TidemarkError(
    `the job ended well, but ${what} Look in the run's log for the reason, or correct "produces".`,
  );
}

export function noFileWritten({ source }: Input, listed: MatchedFile[]): TidemarkError {
  const [newest] = listed.toSorted((a, b) => b.modifiedAt - a.modifiedAt);
  const there = newest ? `The newest is ${newest.name}, of ${isoTime(newest.modifiedAt)}.` : 'There is none at all.';
  return unproduced(`wrote no file that matches ${source}. ${there}`);
}

/** Where a cursor finds nothing new, any other job would be idle. */
export function refusingIdle(plan: InputPlan): InputPlan {
  return {
    ...plan,
    async select(...args) {
      const selection = await plan.select(...args);
      if (isTracked(plan.input) && !selection.arrived) throw unproduced('added no row.');
      return selection;
    },
  };
}

/**
 * A file with only a header shows that the job did its work. An empty table or a file of no bytes does not, and is left
 * to drift only once that knows what is usual, or has a fixed bound to go by.
 */
export function refuseNoRows({ name }: Input, selection: Selection, { read }: InputSummary, scope: RunScope): void {
  const stat = `${name}.records_read`;
  const hasBytes = selection.delivered?.files.some(({ stamp }) => sizeIn(stamp) > 0);
  if (read > 0 || hasBytes || Object.hasOwn(scope.job.manifest.drift.bounds, stat)) return;
  if (scope.recorder.intake.some(({ input, deliveries }) => input === name && deliveries.at(-1)?.judged)) return;
  const error = unproduced('there are no rows.');
  error.message += ` If there may be none, set drift: { bounds: { '${stat}': { min: 0 } } }.`;
  throw error;
}
