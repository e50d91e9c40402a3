import type { Project } from '../job/project.js';
import { type ReadyRun, readyRuns } from '../scheduler/ready-runs.js';
import type { Store } from '../state/store.js';
import { countLiveWorkers } from '../state/workers.js';
import { installedVersion } from '../support/install.js';
import { type Family, gauge, renderFamilies } from './family.js';

interface Queue {
  now: number;
  ready: ReadyRun[];
  workers: number;
}

const QUEUE: Family<Queue>[] = [
  gauge('tidemark_queue_depth', 'Runs that could start now and have not.', ({ ready }) => ready.length),
  gauge('tidemark_queue_wait_seconds', 'How long the oldest of them has waited.', ({ ready, now }) =>
    ready.reduce((longest, run) => Math.max(longest, (now - run.readyAt) / 1000), 0),
  ),
  gauge(
    'tidemark_workers',
    'Live workers. 0 on one machine, where the scheduler runs jobs itself.',
    ({ workers }) => workers,
  ),
];

export async function renderQueue(store: Store): Promise<string> {
  const now = store.now();
  const queue = { now, ready: await readyRuns(store.db, now), workers: await countLiveWorkers(store.db, now) };
  return renderFamilies(QUEUE, [queue], () => ({}));
}

/** Alerts take the address of a job's page from here. */
export function renderInfo({ publicUrl, host, port }: Pick<Project, 'publicUrl' | 'host' | 'port'>): string {
  const reachable = host === '0.0.0.0' || host === '::' ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  const url = publicUrl?.replace(/\/+$/, '') ?? `http://${reachable}:${port}`;
  const info = gauge<object>('tidemark_info', 'The version of the runner, and the address of its page.', () => 1);
  return renderFamilies([info], [{}], () => ({ version: installedVersion(), url }));
}
