import { listDatasets } from '../../state/datasets/versions.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import { readHealth } from '../../state/jobs/read-health.js';
import { getJob, listJobs } from '../../state/jobs/read-jobs.js';
import { type BackfillProgress, currentBackfill } from '../../state/runs/backfill-progress.js';
import { listRuns } from '../../state/runs/read-runs.js';
import type { RunStatus } from '../../state/runs/run.js';
import { type RunStatistics, statisticHistory } from '../../state/statistics/history.js';
import { type LatestStatistics, latestStatistics } from '../../state/statistics/latest.js';
import type { Store } from '../../state/store.js';
import { plural } from '../../support/plural.js';
import type { Viewer } from '../access/viewer.js';
import type { ServerContext } from '../context.js';
import { formatTime, relativeTime } from '../view/format.js';
import { healthTone } from '../view/health.js';
import { type Html, html } from '../view/html.js';
import type { Page } from '../view/layout.js';
import { action, card, facts, heading, jobLink, joined, notice, notices, remark, status } from '../view/parts.js';
import { jobPath, runPath } from '../view/paths.js';
import { runsTable } from '../view/runs.js';
import { jobActions } from './job-actions.js';
import { jobCharts } from './job-charts.js';
import { jobConnections } from './job-connections.js';
import { checkInCard } from './job-pings.js';

const RUNS_CHARTED = 80;
const RUNS_LISTED = 15;
const DRIFT_RECALLED_MS = 86_400_000;
const FILTERS: RunStatus[] = ['running', 'succeeded', 'failed', 'timed_out'];

export interface JobQuery {
  statistic?: string;
  status?: RunStatus;
  before?: number;
}

export async function jobPage(context: ServerContext, viewer: Viewer, name: string, query: JobQuery): Promise<Page> {
  const { store } = context;
  const { db } = store;
  const now = store.now();
  const job = await getJob(db, name);
  const all = await listJobs(db);
  const canary = all.find((other) => other.manifest?.canaryOf === name);
  const latest = await latestStatistics(db, name);
  const healthOf = await readHealth(db, all, now);
  const health = viewer.health(job, healthOf(job));
  const history = (await statisticHistory(db, name, RUNS_CHARTED)).map((run) => ({
    ...run,
    statistics: viewer.statistics(name, run.statistics),
  }));
  const backfill = await currentBackfill(db, name);
  const written = new Set((await listDatasets(db)).map(({ dataset }) => dataset));

  const { description, canaryOf } = job.manifest ?? {};
  const kind = canaryOf ? html`Canary of ${jobLink(canaryOf)}` : 'Job';
  const title = html`<h1>${name}</h1>${status(healthTone(health), health.status)}`;
  const trouble = !health.ok && troubleNotice(health, tellingRun(health, { job, canary, history, latest }));
  const body = html`${heading(kind, title, description, jobActions(job, hasDriftToAccept(latest, history)))}
    ${notices([trouble || pastDriftNotice(latest, now), backfill && backfillNotice(name, backfill)])}
    ${jobFacts(job, now)}
    ${!canaryOf && jobCharts(history, query.statistic)}
    ${jobConnections(job, all, written, healthOf)}
    ${await runsCard(store, viewer, name, query)}
    ${checkInCard(job.manifest, context)}`;
  return { title: name, body, refreshMs: 5000 };
}

function hasDriftToAccept({ drift, duration }: LatestStatistics, history: RunStatistics[]): boolean {
  const last = history.at(-1);
  const backfilled = last?.lane === 'backfill' ? last.statistics : [];
  return drift?.isOpen || [duration, ...backfilled].some((statistic) => statistic?.drifted);
}

/** The run whose page shows the cause of the trouble. */
function tellingRun(
  { status }: JobHealth,
  {
    job,
    canary,
    history,
    latest,
  }: { job: JobState; canary?: JobState; history: RunStatistics[]; latest: LatestStatistics },
): number | null | undefined {
  if (status === 'failing') return job.lastRunId;
  if (status === 'canary failing') return canary?.lastRunId;
  if (status !== 'drifted') return undefined;
  return (
    latest.drift?.findings[0]?.runId ?? history.findLast(({ lane }) => lane === 'ordinary' || lane === 'rebuild')?.runId
  );
}

function troubleNotice(health: JobHealth, runId: number | null | undefined): Html {
  const [tone, reason] = [healthTone(health), health.reason];
  const link = runId && html`<p><a href="${runPath(runId)}">See run ${runId}</a></p>`;
  return notice(tone, 'Needs attention', html`<p class="prose">${reason}</p>${link}`);
}

/** An alert can bring its reader here when clean runs have already followed. */
function pastDriftNotice({ drift }: LatestStatistics, now: number): Html | false {
  const [{ runId, words } = { runId: undefined, words: '' }] = drift?.findings ?? [];
  if (!drift || runId === undefined || now - drift.at > DRIFT_RECALLED_MS) return false;
  const link = html`<p><a href="${runPath(runId)}">See run ${runId}</a>, ${relativeTime(drift.at, now)}</p>`;
  return notice('warn', 'An earlier run drifted', html`<p class="prose">${words}</p>${link}`);
}

function backfillNotice(job: string, { from, to, total, done, failed }: BackfillProgress): Html {
  const progress = `${done} of ${plural(total, 'slot')} done${failed > 0 ? `, ${failed} failed` : ''}`;
  const body = html`<div class="heading">
    <p>${progress}, from ${formatTime(from)} to ${formatTime(to)}.</p>
    ${action(`${jobPath(job)}/backfill/cancel`, 'Cancel backfill')}
  </div>`;
  return notice('busy', 'Backfill in progress', body);
}

function jobFacts({ manifest, file, lastSuccessAt, nextSlot, deadline }: JobState, now: number): Html {
  return facts({
    Schedule: manifest?.schedule
      ? html`<code>${manifest.schedule}</code> <span class="muted">${manifest.timezone}</span>`
      : manifest?.atStart
        ? 'When the runner starts'
        : 'None',
    'Last success': lastSuccessAt === null ? 'Never' : relativeTime(lastSuccessAt, now),
    'Next slot': nextSlot !== null && relativeTime(nextSlot, now),
    'Success due': deadline !== null && relativeTime(deadline, now),
    Labels: joined(Object.entries(manifest?.labels ?? {}).map(([label, value]) => `${label}=${value}`)),
    File: html`<code>${file}</code>`,
  });
}

async function runsCard(store: Store, viewer: Viewer, job: string, { status: only, before }: JobQuery): Promise<Html> {
  const read = await listRuns(store.db, { job, status: only, before, limit: RUNS_LISTED + 1 });
  const runs = read.slice(0, RUNS_LISTED).map((run) => viewer.run(run));
  const older = html`<a href="${runsPath(job, { status: only, before: runs.at(-1)?.runId })}">Older runs</a>`;
  const body = runs.length > 0 ? runsTable(runs, store.now()) : remark(only ? 'No runs match.' : 'No runs yet.');
  return card('Runs', [body, read.length > runs.length && remark(older)], runFilters(job, only));
}

function runFilters(job: string, chosen: RunStatus | undefined): Html {
  const links = [undefined, ...FILTERS].map((status) => {
    const label = status?.replace('_', ' ') ?? 'all';
    return html`<a href="${runsPath(job, { status })}" aria-current="${String(status === chosen)}">${label}</a>`;
  });
  return html`<nav id="runs" class="row filters" aria-label="Filter the runs">${links}</nav>`;
}

function runsPath(job: string, query: JobQuery): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  return `${jobPath(job)}?${given.join('&')}#runs`;
}
