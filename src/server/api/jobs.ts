import { readHealth } from '../../state/jobs/read-health.js';
import { getJob, listJobs } from '../../state/jobs/read-jobs.js';
import { currentBackfill } from '../../state/runs/backfill-progress.js';
import { statisticHistory } from '../../state/statistics/history.js';
import { isoTime } from '../../support/iso-time.js';
import { Viewer } from '../access/viewer.js';
import type { ServerContext } from '../context.js';
import { neighbours } from '../data/neighbours.js';
import { jobParams } from '../params.js';
import type { Routes } from '../routes.js';
import { backfillJson, backfillShape, jobJson, jobShape, statisticShape } from './models.js';
import { byName, limit, pageByName, pageOf, pageShape, serial } from './paging.js';
import { integer, list, merge, nullable, object, text, time } from './shape.js';

const LIST = { summary: 'List the jobs by name', querystring: byName, response: { 200: pageShape(jobShape) } };

const DETAILS = object({ upstream: list(text()), downstream: list(text()), backfill: nullable(backfillShape) });
const GET = {
  summary: 'Get a job, its neighbours and its backfill in progress',
  params: jobParams,
  response: { 200: merge(jobShape, DETAILS) },
};

const STATISTICS = {
  summary: "List a job's watched statistics with their expected ranges, newest run first",
  params: jobParams,
  querystring: object({ limit }, { before: serial('Only runs with a lower id.') }),
  response: { 200: pageShape(object({ runId: integer(), at: time(), statistics: list(statisticShape) })) },
};

export function jobRoutes(app: Routes, { store }: ServerContext): void {
  app.get('/jobs', { schema: LIST }, async (request) => {
    const all = await listJobs(store.db);
    const healthOf = await readHealth(store.db, all, store.now());
    const viewer = await Viewer.of(request, store.db);
    const { items, next } = pageByName(request, all);
    return { items: items.map((job) => jobJson(job, viewer.health(job, healthOf(job)))), next };
  });

  app.get('/jobs/:job', { schema: GET }, async (request) => {
    const job = await getJob(store.db, request.params.job);
    const viewer = await Viewer.of(request, store.db);
    const all = await listJobs(store.db);
    const healthOf = await readHealth(store.db, all, store.now());
    const { upstream, downstream } = neighbours(job, all);
    const backfill = await currentBackfill(store.db, job.name);
    return {
      ...jobJson(job, viewer.health(job, healthOf(job))),
      upstream: upstream.map(({ name }) => name),
      downstream: downstream.map(({ name }) => name),
      backfill: backfill ? backfillJson(backfill) : null,
    };
  });

  app.get('/jobs/:job/statistics', { schema: STATISTICS }, async (request) => {
    const { name } = await getJob(store.db, request.params.job);
    const history = await statisticHistory(store.db, name, request.query.limit + 1, request.query.before);
    const viewer = await Viewer.of(request, store.db);
    const items = history.toReversed().map(({ runId, at, statistics }) => ({
      runId,
      at: isoTime(at),
      statistics: viewer.statistics(name, statistics),
    }));
    return pageOf(request, items, ({ runId }) => ({ before: runId }));
  });
}
