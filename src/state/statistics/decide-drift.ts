import type { JobManifest } from '../../job/manifest.js';
import type { Decision, Finding, PastDelivery } from '../../stats/deliveries/model.js';
import { describeDrift } from '../../stats/describe-drift.js';
import { DURATION } from '../../stats/run-stats.js';
import { judgeValue, type Statistic } from '../../stats/statistic.js';
import { TidemarkError, UsageError } from '../../support/errors.js';
import { setAside } from '../datasets/set-aside.js';
import { getRunnableJob } from '../jobs/read-jobs.js';
import { updateJob } from '../jobs/update-job.js';
import { getRun } from '../runs/read-runs.js';
import type { Db, Store } from '../store.js';
import { changeDelivery } from './deliveries.js';
import { statisticHistory } from './history.js';
import { type LatestStatistics, latestStatistics, writeLatestStatistics } from './latest.js';
import { passesOf } from './passes.js';
import { type DriftedDelivery, type RunDrift, runDrift, writeRunDrift } from './run-drift.js';
import { teachBaselines } from './teach-baselines.js';

const MOST_PASSES = 2000;

export interface Decided {
  /** What is settled, and alerts no more. */
  settled: Pick<Finding, 'name' | 'words'>[];
  /** What breaks a fixed bound, which only the job's file can change. */
  outOfBounds: Pick<Finding, 'name' | 'words'>[];
  /** The deliveries that were blamed. */
  deliveries: DriftedDelivery[];
  /** The run was blocked, so nothing is published until the job runs again. */
  blocked: boolean;
}

/** Settles what a job has drifted in lately. Accepting also takes a slow duration as the new level. */
export function decideJobDrift(store: Store, job: string, decision: Exclude<Decision, 'set-aside'>): Promise<Decided> {
  return store.transaction(async (tx) => {
    const { manifest } = await getRunnableJob(tx, job);
    const latest = await latestStatistics(tx, job);
    // A backfill leaves the latest statistics alone, yet drift can block it too.
    const [last] = await statisticHistory(tx, job, 1);
    const runIds = new Set([...(latest.drift?.findings ?? []).map(({ runId }) => runId), last?.runId]);
    const all: Decided = { settled: [], outOfBounds: [], deliveries: [], blocked: false };
    for (const runId of runIds) {
      const drift = (runId !== undefined && (await runDrift(tx, runId))) || undefined;
      const decided = await decide(tx, manifest, runId, drift ?? fromLatest(latest, runId, manifest), decision);
      all.settled.push(...decided.settled);
      all.outOfBounds.push(...decided.outOfBounds);
      all.deliveries.push(...decided.deliveries);
      all.blocked ||= decided.blocked;
    }
    return { ...all, settled: [...all.settled, ...(await decideDuration(tx, manifest, decision))] };
  });
}

/** Settles one run's drift. */
export function decideRunDrift(store: Store, runId: number, decision: Decision): Promise<Decided> {
  return store.transaction(async (tx) => {
    const { manifest } = await getRunnableJob(tx, (await getRun(tx, runId)).job);
    const drift = await runDrift(tx, runId);
    if (!drift) throw new UsageError(`Run ${runId} has no drift to decide on.`);
    if (drift.decision === decision) return { settled: [], outOfBounds: [], deliveries: [], blocked: false };
    if (drift.decision === 'accepted' || drift.decision === 'set-aside') {
      const undo =
        drift.decision === 'accepted'
          ? 'accepted, and the baseline has moved'
          : `set aside. "tidemark set-aside ${manifest.name} --undo FILE" takes a file back`;
      throw new TidemarkError(`The drift of run ${runId} was ${undo}.`);
    }
    if (decision === 'set-aside') await setFilesAside(tx, manifest.name, runId, drift);
    return decide(tx, manifest, runId, { ...drift, decision: undefined }, decision);
  });
}

/** Settles a job's drifts whose files have all been set aside by name. */
export async function decideBySetAside(tx: Db, job: JobManifest, names: string[]): Promise<void> {
  const { drift: open } = await latestStatistics(tx, job.name);
  for (const runId of new Set(open?.findings.flatMap((finding) => finding.runId ?? []))) {
    const drift = await runDrift(tx, runId);
    const files = drift?.deliveries.flatMap((delivery) => delivery.files) ?? [];
    if (drift && files.length > 0 && files.every(({ name }) => names.includes(name)))
      await decide(tx, job, runId, drift, 'set-aside');
  }
}

async function setFilesAside(tx: Db, job: string, runId: number, { deliveries }: RunDrift): Promise<void> {
  const files = deliveries.flatMap((delivery) => delivery.files);
  if (files.length === 0)
    throw new UsageError(`The drift of run ${runId} is in no file, so there is none to set aside.`);
  for (const { name, stamp, fingerprint } of files) await setAside(tx, job, name, stamp, fingerprint);
}

/** The drift of a run that has left the history, or that an earlier release judged. */
function fromLatest(
  { drift, statistics, lane }: LatestStatistics,
  runId: number | undefined,
  { timezone: zone }: JobManifest,
): RunDrift {
  const findings = drift?.findings.filter((finding) => finding.runId === runId) ?? [];
  const drifted = statistics.filter(
    ({ name, drifted }) => drifted && findings.some((finding) => finding.name === name),
  );
  const strays = drifted.map(({ name, value }) => ({ lane, name, value, at: drift?.at ?? 0, zone }));
  return { findings, strays, leeways: [], deliveries: [], blocked: false };
}

async function decide(
  tx: Db,
  job: JobManifest,
  runId: number | undefined,
  drift: RunDrift,
  decision: Decision,
): Promise<Decided> {
  const byBounds = ({ name, value }: Pick<Statistic, 'name' | 'value'>): Statistic =>
    judgeValue(name, value, undefined, job.drift);
  const staysOut = ({ name, isFixed, figures }: Finding): boolean =>
    isFixed === true &&
    Object.hasOwn(job.drift.bounds, name) &&
    (!figures || byBounds({ name, value: figures.value }).drifted);
  const outOfBounds =
    decision === 'accepted' || (decision === 'one-off' && drift.blocked) ? drift.findings.filter(staysOut) : [];
  const settled = drift.decision ? [] : drift.findings.filter((finding) => !outOfBounds.includes(finding));
  const decided = {
    settled,
    outOfBounds,
    deliveries: drift.deliveries.filter(({ isBlamed }) => isBlamed),
    blocked: drift.blocked,
  };
  if (settled.length === 0) return { ...decided, deliveries: [], blocked: false };

  const strays = drift.strays.filter((stray) => decision !== 'accepted' || !byBounds(stray).drifted);
  await teachBaselines(tx, job.name, decision, strays, drift.leeways);
  for (const { input, lane, key, isBlamed } of drift.deliveries) {
    if (!isBlamed && decision === 'set-aside') continue;
    const mark = (delivery: PastDelivery, isStanding: boolean): PastDelivery => ({
      ...delivery,
      // One that only waited was in order when it was judged, and stays so whatever the new normal is.
      decision: isBlamed ? decision : 'accepted',
      turn: isBlamed && decision === 'accepted' && isStanding ? 'accepted' : undefined,
    });
    await changeDelivery(tx, { job: job.name, input, lane }, key, mark);
  }
  if (runId !== undefined) await writeRunDrift(tx, runId, { ...drift, decision });
  // The same files may now set off another run.
  if (drift.blocked) await updateJob(tx, job.name, { offered_files: null });

  await closeFindings(tx, job.name, runId, { ...drift, decision }, outOfBounds);
  return decided;
}

/** Ends the alert for a decided run's findings, but for those that are `kept`, and lets its values pass. */
async function closeFindings(
  tx: Db,
  job: string,
  runId: number | undefined,
  drift: RunDrift,
  kept: Finding[],
): Promise<void> {
  const latest = await latestStatistics(tx, job);
  const letsThrough = drift.decision === 'one-off' || (drift.decision === 'accepted' && drift.blocked);
  const passes = [...(latest.passes ?? []), ...(letsThrough ? passesOf(drift) : [])].slice(-MOST_PASSES);
  const keys = new Set(drift.findings.map(({ delivery }) => delivery));
  const isOwn = (finding: { runId?: number; delivery?: string }): boolean =>
    finding.runId === runId || (finding.delivery !== undefined && keys.has(finding.delivery));
  if (!latest.drift?.findings.some(isOwn)) {
    if (drift.blocked) await writeLatestStatistics(tx, job, { ...latest, passes });
    return;
  }
  const left = latest.drift.findings.filter(
    (finding) => !isOwn(finding) || kept.some(({ name }) => name === finding.name),
  );
  const isLeft = ({ name }: Statistic): boolean =>
    left.some((finding) => finding.name === name || (finding.outlasts && name.startsWith(`${finding.source}.`)));
  await writeLatestStatistics(tx, job, {
    ...latest,
    statistics: latest.statistics.map((each) =>
      each.drifted && !isLeft(each) ? { name: each.name, value: each.value, drifted: false } : each,
    ),
    drift: left.length > 0 ? { ...latest.drift, findings: left, count: left.length } : undefined,
    passes,
  });
}

async function decideDuration(tx: Db, job: JobManifest, decision: Decision): Promise<Decided['settled']> {
  const latest = await latestStatistics(tx, job.name);
  const { duration, lane } = latest;
  const byBounds = duration && judgeValue(DURATION, duration.value, undefined, job.drift);
  if (!duration?.drifted || !byBounds || byBounds.drifted) return [];
  const stray = { lane, name: DURATION, value: duration.value, at: 0, zone: 'UTC' };
  if (decision === 'accepted') await teachBaselines(tx, job.name, decision, [stray]);
  await writeLatestStatistics(tx, job.name, { ...latest, duration: byBounds });
  return [{ name: DURATION, words: describeDrift(duration) }];
}
