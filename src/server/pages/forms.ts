import { cancelRun, cancelRunsOf } from '../../scheduler/operations/cancel.js';
import { requestRun, rerun } from '../../scheduler/operations/request-run.js';
import { decideRunDrift } from '../../state/statistics/decide-drift.js';
import { UsageError } from '../../support/errors.js';
import { DECISIONS, JOB_SWITCHES } from '../api/actions.js';
import { record, text } from '../api/shape.js';
import type { ServerContext } from '../context.js';
import { startBackfill } from '../data/backfill.js';
import { jobParams, runParams } from '../params.js';
import type { Routes } from '../routes.js';
import { jobPath, runPath } from '../view/paths.js';
import { PARAM_FIELD } from './job-actions.js';

type Form = Record<string, string>;

const OF_JOB = { schema: { params: jobParams, body: record(text()) } };
const OF_RUN = { schema: { params: runParams } };

/** What the pages' buttons post to. Each answers with the page that shows the outcome. */
export function formRoutes(app: Routes, { store }: ServerContext): void {
  app.post('/jobs/:job/runs', OF_JOB, async ({ params, body }, reply) => {
    const run = await requestRun(store, params.job, { params: paramsOf(body) });
    return reply.redirect(runPath(run.runId), 303);
  });

  app.post('/jobs/:job/rebuild', OF_JOB, async ({ params }, reply) => {
    const run = await requestRun(store, params.job, { full: true });
    return reply.redirect(runPath(run.runId), 303);
  });

  for (const { name, decision } of DECISIONS) {
    app.post(`/runs/:runId/${name}`, OF_RUN, async ({ params }, reply) => {
      await decideRunDrift(store, params.runId, decision);
      return reply.redirect(runPath(params.runId), 303);
    });
  }

  for (const { name, act } of JOB_SWITCHES) {
    app.post(`/jobs/:job/${name}`, OF_JOB, async ({ params }, reply) => {
      await act(store, params.job);
      return reply.redirect(jobPath(params.job), 303);
    });
  }

  app.post('/jobs/:job/backfill', OF_JOB, async ({ params, body }, reply) => {
    const request = { from: body.from ?? '', to: body.to ?? '', params: paramsOf(body) };
    const { queued } = await startBackfill(store, params.job, request);
    if (queued === 0) throw new UsageError('Nothing was queued: an earlier backfill has every slot in that range.');
    return reply.redirect(jobPath(params.job), 303);
  });

  app.post('/jobs/:job/backfill/cancel', OF_JOB, async ({ params }, reply) => {
    await cancelRunsOf(store, params.job, 'backfill');
    return reply.redirect(jobPath(params.job), 303);
  });

  app.post('/runs/:runId/rerun', OF_RUN, async ({ params }, reply) => {
    const run = await rerun(store, params.runId);
    return reply.redirect(runPath(run.runId), 303);
  });

  app.post('/runs/:runId/cancel', OF_RUN, async ({ params }, reply) => {
    await cancelRun(store, params.runId);
    return reply.redirect(runPath(params.runId), 303);
  });
}

/** A field that was left empty keeps its parameter's default. */
function paramsOf(form: Form): Form {
  const given = Object.entries(form).filter(([field, value]) => field.startsWith(PARAM_FIELD) && value !== '');
  return Object.fromEntries(given.map(([field, value]) => [field.slice(PARAM_FIELD.length), value]));
}
