import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listFiles, type MatchedFile } from '../datasets/listing.js';
import { parsePattern } from '../datasets/pattern.js';
import type { Project } from '../job/project.js';
import type { LoadedJob } from '../job/resolve-job.js';
import type { Input } from '../job/resolve-sources.js';
import { requestRun } from '../scheduler/operations/request-run.js';
import { registerJob } from '../state/jobs/register-jobs.js';
import { getRun } from '../state/runs/read-runs.js';
import { openStore } from '../state/store.js';
import { atPlace } from '../support/at-place.js';
import { DAY } from '../support/duration.js';
import { TidemarkError } from '../support/errors.js';
import { runInProcess } from './sandbox/run-in-process.js';
import { TestClock } from './sandbox/test-clock.js';

/** Files whose times are this close together were copied, and their times say nothing. */
const COPIED_WITHIN_MS = 60_000;

export interface Replayed {
  input: string;
  /** The date in the files' names, or else the file's time. */
  at: number;
  files: string[];
  rows: number | null;
  drift: string[];
  /** Why it could not be read. */
  error: string | null;
}

/** Files that share a date are one delivery. Without dates each file is one, at its time. */
async function deliveriesIn(root: string, input: Input): Promise<{ at: number; files: MatchedFile[] }[]> {
  const files = await listFiles(root, input.source);
  if (files.length === 0) throw new TidemarkError(`no file matches ${input.source}.`);
  const { dateOf } = parsePattern(input.source);
  const times = files.map(({ modifiedAt }) => modifiedAt).sort((a, b) => a - b);
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const byName = files.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  const deliveries = new Map<number | string, { at: number; files: MatchedFile[] }>();
  for (const [place, file] of byName.entries()) {
    const date = atPlace(file.name, () => dateOf(file.path));
    const at = date ?? (last - first < COPIED_WITHIN_MS ? last - (files.length - 1 - place) * DAY : file.modifiedAt);
    const delivery = deliveries.get(date ?? file.name) ?? { at: Math.round(at), files: [] };
    deliveries.set(date ?? file.name, delivery);
    delivery.files.push(file);
  }
  return [...deliveries.values()].sort((a, b) => a.at - b.at);
}

/** The job cut down to one input, which it only reads and judges. */
function watching({ manifest }: LoadedJob, input: Input): LoadedJob {
  const bounds = Object.entries(manifest.drift.bounds).filter(([name]) => name.startsWith(`${input.name}.`));
  const drift = { ...manifest.drift, block: false, bounds: Object.fromEntries(bounds) };
  const inputs = manifest.inputs.filter(({ name }) => name === input.name);
  return {
    manifest: {
      ...manifest,
      drift,
      inputs,
      outputs: [],
      params: {},
      incrementalVersion: 1,
      retry: { ...manifest.retry, retries: 0 },
    },
    definition: { name: manifest.name, inputs: {} },
    transform: () => ({}),
    inputs: [{ ...input, produced: false, view: 'added', settleMs: 0 }],
    outputs: [],
  };
}

/**
 * Runs an input's deliveries through the real executor, oldest first, on a state of their own. No job code is called.
 */
export async function replayDeliveries(real: Project, whole: LoadedJob, input: Input): Promise<Replayed[]> {
  const deliveries = await deliveriesIn(real.root, input);
  const stateDir = mkdtempSync(join(tmpdir(), 'tidemark-backtest-'));
  const remove = (): void => rmSync(stateDir, { recursive: true, force: true });
  process.once('exit', remove);
  const project = { ...real, stateDir, datasetsRoot: join(stateDir, 'datasets') };
  const clock = new TestClock();
  const store = await openStore(project, clock, {});
  try {
    const job = watching(whole, input);
    await store.transaction((tx) => registerJob(tx, job.manifest, store.now()));
    const replayed: Replayed[] = [];
    for (const { at, files } of deliveries) {
      const names = files.map(({ name }) => name);
      const { runId } = await requestRun(store, job.manifest.name, { slot: at });
      const inputs = job.inputs.map((each) => ({ ...each, only: new Set(names) }));
      await runInProcess(store, { ...job, inputs }, runId, {
        project,
        clock,
        scratch: join(stateDir, 'scratch'),
        log: () => {},
      });
      const { stats, drift, error } = await getRun(store.db, runId);
      const rows = stats[`${input.name}.records_read`] ?? null;
      replayed.push({
        input: input.name,
        at,
        files: names,
        rows,
        drift,
        error: error?.message.split('\n')[0]?.replace(/ List them with .*/, '') ?? null,
      });
    }
    return replayed;
  } finally {
    await store.close();
    process.off('exit', remove);
    remove();
  }
}
