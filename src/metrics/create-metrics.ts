import { Counter, collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import type { Store } from '../state/store.js';
import { ACTIVITY, DEADLINES, jobRegistry, OUTCOMES, SUCCESSES } from './job-metrics.js';
import { measuredJobs } from './measured-jobs.js';
import type { Address } from './page-url.js';
import { runnerRegistry } from './runner-metrics.js';

export interface Metrics {
  contentType: string;
  /** Reads the state afresh, so a restart loses nothing and every replica gives the same answer. */
  render(): Promise<string>;
  /** `path` is the route's pattern. */
  observeRequest(request: { method: string; path: string; code: number; seconds: number }): void;
}

const JOB_FAMILIES = [...SUCCESSES, ...DEADLINES, ...OUTCOMES, ...ACTIVITY];

export function createMetrics(store: Store, project: Address, healthy?: () => boolean): Metrics {
  const registry = processRegistry();
  const requests = new Counter({
    name: 'http_requests_total',
    help: 'Requests answered, by route and status code.',
    labelNames: ['method', 'path', 'code'],
    registers: [registry],
  });
  const responseTime = new Histogram({
    name: 'http_response_time_seconds',
    help: 'Time taken to answer a request, by route.',
    labelNames: ['method', 'path'],
    registers: [registry],
  });
  return {
    contentType: registry.contentType,
    async render() {
      const jobs = (await measuredJobs(store.db)).filter(({ job }) => job.manifest?.canaryOf === undefined);
      const runner = await runnerRegistry(store, project, healthy);
      return Registry.merge([jobRegistry(JOB_FAMILIES, jobs), runner, registry]).metrics();
    },
    observeRequest({ method, path, code, seconds }) {
      requests.inc({ method, path, code });
      responseTime.observe({ method, path }, seconds);
    },
  };
}

/** Gauges whose `_total` breaks Prometheus's naming rules, and the summaries of a sampler that is all but off. */
const UNWANTED = /^nodejs_(active_\w+_total|eventloop_lag_\w+_seconds)$/;

function processRegistry(): Registry {
  const register = new Registry();
  // By default the event loop is sampled every 10 ms, which would be most of what an idle scheduler does.
  collectDefaultMetrics({ register, eventLoopMonitoringPrecision: 60_000 });
  for (const { name } of register.getMetricsAsArray()) if (UNWANTED.test(name)) register.removeSingleMetric(name);
  return register;
}
