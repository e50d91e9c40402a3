import { type Frame, frameOf } from '../../frame/frame.js';
import { asWritten } from '../../support/as-written.js';
import { PermanentError, TidemarkError } from '../../support/errors.js';
import { addLines } from '../../support/user-lines.js';
import { datasetRelation } from '../read.js';
import type { ExportScope } from './model.js';

/** Of a failed export only the message is kept, so it must hold the cause and the function's line. */
function explained(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof PermanentError) return error;
  const cause = error.cause instanceof Error ? ` (${error.cause.message})` : '';
  const told = error instanceof TidemarkError ? error : new TidemarkError(asWritten(error.message + cause));
  addLines(told, error);
  return told;
}

/** Hands the dataset's latest version to a function, unless that has had it. */
export async function exportThrough(write: (frame: Frame, version: number) => unknown, scope: ExportScope) {
  const { dataset, catalog } = scope;
  const latest = await catalog.version(dataset);
  const mayBeStale = scope.isCheck && scope.contested === 'this';
  if (!latest || (scope.record?.version === latest.version && !mayBeStale)) return;
  const rows = await datasetRelation(scope.datasetsRoot, await catalog.files(dataset, latest.version), latest.columns);
  await scope.mark(0);
  try {
    await write(frameOf(rows), latest.version);
  } catch (error) {
    throw explained(error);
  }
  // A function that is told to stop may return with its work half done.
  scope.signal.throwIfAborted();
  await scope.mark(latest.version);
  scope.log.info(`Exported version ${latest.version} of ${dataset} to ${scope.place}.`);
}
