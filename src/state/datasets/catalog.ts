import type { Catalog } from '../../datasets/model.js';
import { TidemarkError } from '../../support/errors.js';
import { leaseStanding } from '../runs/leases.js';
import type { Store } from '../store.js';
import { markExported } from './exports.js';
import { appendedFiles, versionFiles } from './files.js';
import { readJobData } from './job-data.js';
import { reserveFiles } from './loose-files.js';
import { findVersion } from './versions.js';

/** `runId` is null for work that is no run, such as a compaction. */
export function createCatalog(store: Store, job: string, runId: number | null): Catalog {
  return {
    // An argument that was left out crosses the process boundary as null.
    jobData: (other) => readJobData(store.db, other ?? job),
    version: (dataset, version) => findVersion(store.db, dataset, version ?? undefined),
    files: (dataset, version) => versionFiles(store.db, dataset, version),
    appendedFiles: (dataset, after, upTo) => appendedFiles(store.db, dataset, after, upTo),
    reserve: (paths, use) => store.transaction((tx) => reserveFiles(tx, paths, use, runId, store.now())),
    markExported: (dataset, target, version, stamp) =>
      store.transaction(async (tx) => {
        if (runId !== null && (await leaseStanding(tx, runId)) === 'lost')
          throw new TidemarkError('this run has lost its lease, and another takes over its exports.');
        await markExported(tx, job, { dataset, target, version, stamp: stamp ?? null });
      }),
  };
}
