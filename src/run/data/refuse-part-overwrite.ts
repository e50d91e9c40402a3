import type { StagedVersion } from '../../datasets/model.js';
import { PermanentError } from '../../support/errors.js';
import type { RunReading } from './emptied-partitions.js';

/**
 * A cursor gives only the rows that are new or changed, and so not all of a partition that has rows already. `origins` is
 * the SQL of what the output's rows start from.
 */
export function refusePartOverwrite(
  { dataset, removed }: StagedVersion,
  origins: Set<string>,
  reading: RunReading,
): void {
  const sources = [...origins].map((sql) => reading.inputs.find(({ relation }) => relation.sql === sql)?.input);
  if (removed.length === 0 || sources.length === 0 || !sources.every((input) => input?.cursor)) return;
  throw new PermanentError(
    `overwriting a partition of dataset "${dataset}" would lose its other rows: the cursor of input ` +
      `"${sources[0]?.name}" gives only those that are new or changed. Use mode: 'upsert' or 'append', or read whole ` +
      'partitions with no cursor.',
  );
}
