import type { DatasetVersion } from '../../datasets/model.js';
import { listDatasets } from '../../state/datasets/versions.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import { readHealth } from '../../state/jobs/read-health.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import { type RunBrief, recentRuns } from '../../state/runs/read-runs.js';
import type { Store } from '../../state/store.js';
import { formatNumber } from '../../stats/describe-drift.js';
import { plural } from '../../support/plural.js';
import type { Viewer } from '../access/viewer.js';
import { clip, relativeTime } from '../view/format.js';
import { byUrgency, healthTone } from '../view/health.js';
import { type Content, type Html, html } from '../view/html.js';
import type { Page } from '../view/layout.js';
import { card, datasetLink, heading, jobLink, remark, status } from '../view/parts.js';
import { runStrip } from '../view/runs.js';
import { table } from '../view/table.js';

const RUNS_IN_STRIP = 20;

interface JobRow {
  job: JobState;
  health: JobHealth;
  runs: RunBrief[];
}

export async function overviewPage(store: Store, viewer: Viewer): Promise<Page> {
  const now = store.now();
  const rows = await jobRows(store, viewer);
  const datasets = await listDatasets(store.db);
  const troubled = rows.filter(({ health }) => !health.ok).length;
  const noJobs = remark(html`There are no jobs yet. <code>tidemark new NAME</code> makes one in <code>jobs/</code>.`);
  return {
    title: troubled > 0 ? `(${troubled}) Overview` : 'Overview',
    // The page costs the scheduler time in step with the number of jobs.
    refreshMs: Math.max(5000, 50 * rows.length),
    body: html`${heading('', html`<h1>Overview</h1>`, summary(rows, troubled), '')}
      ${card('Jobs', rows.length > 0 ? jobsTable(rows, now) : noJobs)}
      ${datasets.length > 0 && card('Datasets', datasetsTable(datasets, now))}`,
  };
}

async function jobRows(store: Store, viewer: Viewer): Promise<JobRow[]> {
  const jobs = await listJobs(store.db);
  const runs = await recentRuns(store.db, RUNS_IN_STRIP);
  const healthOf = await readHealth(store.db, jobs, store.now());
  return jobs
    .filter((job) => job.manifest?.canaryOf === undefined)
    .map((job) => ({
      job,
      health: viewer.health(job, healthOf(job)),
      runs: runs.get(job.name) ?? [],
    }))
    .sort((a, b) => byUrgency(a.health, b.health));
}

function summary(rows: JobRow[], troubled: number): string {
  if (rows.length === 0) return '';
  const running = rows.filter(({ job }) => job.runningSince !== null).length;
  const attention =
    troubled === 0 ? 'None needs attention' : `${troubled} ${troubled === 1 ? 'needs' : 'need'} attention`;
  return `${plural(rows.length, 'job')}. ${attention}${running > 0 ? `, ${running} running` : ''}.`;
}

function jobsTable(rows: JobRow[], now: number): Html {
  const time = (at: number | null, otherwise: string): Html =>
    at === null ? html`<span class="muted">${otherwise}</span>` : relativeTime(at, now);
  return table(
    rows,
    [
      { head: 'Status', cell: ({ health }) => status(healthTone(health), health.status), style: 'corner' },
      { head: 'Job', cell: (row) => [jobLink(row.job.name), explanation(row)], style: 'fill' },
      { head: 'Last success', cell: ({ job }) => time(job.lastSuccessAt, 'never'), style: 'labelled' },
      { head: 'Next slot', cell: ({ job }) => time(job.nextSlot, 'none'), style: 'labelled' },
      { head: 'Recent runs', cell: ({ runs }) => runStrip(runs), style: 'number' },
    ],
    'stacked',
  );
}

function explanation({ job, health }: JobRow): Content {
  if (!health.ok) return html`<small class="toned ${healthTone(health)}">${clip(health.reason, 240)}</small>`;
  const words = health.status === 'paused' ? health.reason : job.manifest?.description;
  return words && html`<small class="muted">${clip(words, 240)}</small>`;
}

function datasetsTable(datasets: DatasetVersion[], now: number): Html {
  return table(datasets, [
    { head: 'Dataset', cell: ({ dataset }) => datasetLink(dataset) },
    { head: 'Written by', cell: ({ job }) => job, style: 'wide' },
    { head: 'Rows', cell: ({ rows }) => formatNumber(rows), style: 'number' },
    { head: 'Version', cell: ({ version }) => version, style: 'number wide' },
    { head: 'Updated', cell: ({ createdAt }) => relativeTime(createdAt, now), style: 'number' },
  ]);
}
