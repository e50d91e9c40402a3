import { claimRun } from '../../src/scheduler/claim-run.js';
import { runHost } from '../../src/scheduler/run-host.js';
import { takeTurn } from '../../src/scheduler/take-turn.js';
import { findCommit } from '../../src/state/datasets/job-data.js';
import { listDatasets } from '../../src/state/datasets/versions.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { createLogger } from '../../src/support/logger.js';
import { manualClock } from '../support/clock.js';
import { publicationOf } from '../support/publication.js';
import { endRun, failure, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

const logger = createLogger({ level: 'silent' });

/**
 * The scheduler's loop over real state, with runs that end when told to. Each job writes a dataset of its own name,
 * and reads the versions that its host names at its start. `onStart` sees each run just after it is claimed.
 */
export async function openWorld(jobs, start, concurrency, onStart) {
  const { store, clock } = await openTestStore(manualClock(start));
  await register(store, jobs);
  const running = new Map();
  const versions = async () => new Map((await listDatasets(store.db)).map((each) => [each.dataset, each.version]));

  const executor = {
    prepare() {},
    isRunning: (runId) => running.has(runId),
    async dispatch(ready) {
      for (const { runId } of ready) {
        const claim = running.size < concurrency && (await claimRun(store, runId));
        if (!claim) continue;
        const { asOf } = await runHost(store, claim, null).jobData();
        const read = new Map([...(await versions()), ...Object.entries(asOf)]);
        running.set(runId, { claim, read });
        await onStart(claim.run, read);
      }
    },
  };

  async function publication({ claim: { manifest }, read }, outcome) {
    const staged = publicationOf(manifest.name, read.get(manifest.name) ?? 0);
    const consumed = manifest.inputs
      .filter(({ source }) => read.has(source))
      .map(({ name, source }) => ({ input: name, name: source, stamp: '', fingerprint: String(read.get(source)) }));
    const { commit } = await findCommit(store.db, manifest.name);
    return { ...staged, basedOn: commit, consumed, versions: outcome === 'succeeded' ? staged.versions : [] };
  }

  return {
    store,
    clock,
    running,
    versions,
    turn: () => takeTurn({ store, clock, logger, project: { concurrency } }, executor),
    runs: async () => (await listRuns(store.db, { limit: 100_000 })).reverse(),
    async finish(runId, outcome) {
      const held = running.get(runId);
      running.delete(runId);
      const report =
        outcome === 'failed' ? failure() : { status: outcome, publication: await publication(held, outcome) };
      return endRun(store, held.claim, report);
    },
  };
}
