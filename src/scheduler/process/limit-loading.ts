import { formatDuration } from '../../support/duration.js';
import { TidemarkError } from '../../support/errors.js';
import { resolvesWithin } from '../../support/resolves-within.js';

export const LOAD_LIMIT_MS = 10_000;

/** Gives up on a job file that hangs on import. */
export async function limitLoading<T>(loading: Promise<T>, limitMs = LOAD_LIMIT_MS): Promise<T> {
  if (await resolvesWithin(loading, limitMs)) return loading;
  throw new TidemarkError(
    `The job's file did not finish loading in ${formatDuration(limitMs)}. ` +
      'Move slow work from its top level into run or transform.',
  );
}
