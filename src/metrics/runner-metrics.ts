import type { Registry } from 'prom-client';
import { type ReadyRun, readyRuns } from '../scheduler/ready-runs.js';
import type { Store } from '../state/store.js';
import { countLiveWorkers } from '../state/workers.js';
import { installedVersion } from '../support/install.js';
import { type Family, gauge, registryOf } from './family.js';
import { type Address, pageUrl } from './page-url.js';

interface Runner {
  now: number;
  ready: ReadyRun[];
  workers: number;
  url: string;
  isHealthy?: boolean;
}

const RUNNER: Family<Runner>[] = [
  gauge('tidemark_queue_depth', 'Runs that could start now and have not.', ({ ready }) => ready.length),
  gauge('tidemark_queue_wait_seconds', 'How long the oldest of them has waited.', ({ ready, now }) =>
    ready.reduce((longest, run) => Math.max(longest, (now - run.readyAt) / 1000), 0),
  ),
  gauge(
    'tidemark_workers',
    'Live workers. 0 on one machine, where the scheduler runs jobs itself.',
    ({ workers }) => workers,
  ),
  gauge('tidemark_scheduler_healthy', '1 while this runner schedules, 0 while it only answers.', ({ isHealthy }) =>
    isHealthy === undefined ? undefined : Number(isHealthy),
  ),
  gauge('tidemark_info', 'The version of the runner, and the address of its page.', ({ url }) => [
    { value: 1, labels: { version: installedVersion(), url } },
  ]),
];

export async function runnerRegistry(store: Store, address: Address, healthy?: () => boolean): Promise<Registry> {
  const now = store.now();
  const [ready, workers] = [await readyRuns(store.db, now), await countLiveWorkers(store.db, now)];
  return registryOf(RUNNER, [{ now, ready, workers, url: pageUrl(address), isHealthy: healthy?.() }]);
}
