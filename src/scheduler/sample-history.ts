import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { JobManifest } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import type { RunReport } from '../run/protocol.js';
import { listRuns } from '../state/runs/read-runs.js';
import type { Store } from '../state/store.js';
import { DURATION } from '../stats/run-stats.js';
import { TidemarkError } from '../support/errors.js';
import { recordSampleRun } from './record-sample-run.js';

const FILE = 'sample-history.csv';
const WEEK_MS = 7 * 86_400_000;

interface SampleRun {
  slot: number;
  durationMs: number;
  stats: Record<string, number>;
}

/** In `development`, a job that has never run starts with the made-up runs of its `jobs/NAME/sample-history.csv`. */
export async function seedSampleHistory(
  store: Store,
  project: Pick<Project, 'root' | 'env'>,
  jobs: JobManifest[],
): Promise<void> {
  if (project.env !== 'development') return;
  for (const job of jobs) {
    const file = join(dirname(job.file), FILE);
    if (basename(dirname(file)) !== job.name || !existsSync(join(project.root, file))) continue;
    const runs = parseRuns(await readFile(join(project.root, file), 'utf8'), file);
    await store.transaction(async (tx) => {
      if ((await listRuns(tx, { job: job.name, limit: 1 })).length > 0) return;
      for (const run of movedUpTo(store.now(), runs)) await recordSampleRun(tx, job, run, reportOf(run));
    });
  }
}

/** A header of `slot` and names of statistics, then a line for each run. */
function parseRuns(csv: string, file: string): SampleRun[] {
  const [[, ...names] = [], ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map(([time = '', ...cells], at) => {
    const slot = Date.parse(time);
    const values = cells.map((cell) => (cell.trim() === '' ? Number.NaN : Number(cell)));
    if (values.length !== names.length || ![slot, ...values].every(Number.isFinite)) {
      throw new TidemarkError(
        `${file}, line ${at + 2}: expected a time, then a number for each of ${names.join(', ')}.`,
      );
    }
    const { [DURATION]: seconds = 0, ...stats } = Object.fromEntries(names.map((name, i) => [name, values[i] ?? 0]));
    return { slot, durationMs: Math.round(seconds * 1000), stats };
  });
}

/** Moves by whole weeks, so that a weekend stays a weekend, and drops the part of the last week that is still to come. */
function movedUpTo(now: number, runs: SampleRun[]): SampleRun[] {
  const last = Math.max(...runs.map(({ slot }) => slot));
  const shift = Math.ceil((now - last) / WEEK_MS) * WEEK_MS;
  return runs
    .map((run) => ({ ...run, slot: run.slot + shift }))
    .filter(({ slot, durationMs }) => slot + durationMs <= now)
    .sort((a, b) => a.slot - b.slot);
}

function reportOf({ stats }: SampleRun): RunReport {
  const details = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
  return { status: 'succeeded', stats, arrived: [], details };
}
