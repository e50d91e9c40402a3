import { type JobData, versionRead } from '../../datasets/model.js';
import { wantsEachSlot } from '../../schedule/overlap.js';
import { versionAsOf } from '../../state/datasets/version-as-of.js';
import type { Db } from '../../state/store.js';
import type { Claim } from '../claim-run.js';
import { JobGraph } from './job-graph.js';

/** Whether a run may read an older version than its job has read: only if its rows can go beside the newer ones. */
function mayGoBack({ run, manifest }: Claim, data: JobData): boolean {
  return (
    (run.attempt > 1 || wantsEachSlot(manifest)) &&
    (manifest.incrementalVersion ?? data.incrementalVersion) === null &&
    manifest.outputs.every(({ mode }) => mode === 'append' || mode === 'overwrite-partitions')
  );
}

/** The versions that a run which was handed its slot reads, by input, of the datasets of the jobs upstream. */
export async function versionsAsOf(db: Db, claim: Claim, data: JobData): Promise<Record<string, number>> {
  const { job, slot, trigger } = claim.run;
  const inputs = claim.manifest.inputs.filter(({ kind }) => kind === 'dataset');
  if (trigger !== 'upstream' || inputs.length === 0) return {};
  const graph = await JobGraph.read(db);
  const upstream = [...graph.parents(job), ...graph.ancestors(job)];

  const found: { name: string; version: number; seen: number }[] = [];
  for (const input of inputs) {
    const latest = await db.selectFrom('datasets').selectAll().where('name', '=', input.source).executeTakeFirst();
    if (!latest || !upstream.includes(latest.job)) continue;
    // A trigger's version is left out only for another run of this job, since nothing else would come for it.
    const others = input.trigger ? [] : upstream.filter((other) => other !== latest.job);
    const version = await versionAsOf(db, latest, slot, { knownTo: [job, ...others], orScheduled: !input.trigger });
    found.push({ name: input.name, version, seen: versionRead(data, input) });
  }
  // A new version is published whatever the slot, so what goes with it must not be older than before.
  const goesBack = mayGoBack(claim, data) && found.every(({ version, seen }) => version <= seen);
  return Object.fromEntries(
    found.map(({ name, version, seen }) => [name, goesBack ? version : Math.max(version, seen)]),
  );
}
