import type { DatasetVersion } from '../../datasets/model.js';
import type { Output } from '../../job/resolve-sources.js';
import { plural } from '../../support/plural.js';
import type { RunScope } from '../scope.js';

/** Tells where a rebuild differs from the runs that it replaces. It seldom has enough of its kind for drift to tell. */
export async function noteRebuild(
  output: Output,
  latest: DatasetVersion,
  rows: number,
  scope: RunScope,
): Promise<void> {
  const { recorder, host, job } = scope;
  const change = `dataset "${output.dataset}" from ${plural(latest.rows, 'row')} to ${rows.toLocaleString('en-US')}`;
  if (rows < latest.rows) recorder.note(`The rebuild shrinks ${change}.`);
  if (rows <= latest.rows || output.mode !== 'overwrite-partitions') return;
  // A job that reads all that is current computes each partition whole. An expired version may have been an overwrite.
  if (job.inputs.some(({ view }) => view === 'current')) return;
  const rewrite = await host.version(latest.dataset, latest.rewrittenIn);
  if (rewrite && rewrite.change !== 'overwrite-partitions') return;
  recorder.note(
    `The rebuild grows ${change}. It reads every file at once, so rows that a later file had overwritten may be back. ` +
      `Set the earlier files aside, and run "tidemark run ${job.manifest.name} --full".`,
  );
}
