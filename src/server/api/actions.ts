import type { FastifyReply } from 'fastify';
import { cancelRun, cancelRunsOf } from '../../scheduler/operations/cancel.js';
import { pauseJob, resumeJob } from '../../scheduler/operations/pause.js';
import { requestRun, rerun } from '../../scheduler/operations/request-run.js';
import { readHealth } from '../../state/jobs/read-health.js';
import { getJob, listJobs } from '../../state/jobs/read-jobs.js';
import type { Run } from '../../state/runs/run.js';
import { decideJobDrift, decideRunDrift } from '../../state/statistics/decide-drift.js';
import type { Store } from '../../state/store.js';
import type { Decision } from '../../stats/deliveries/model.js';
import type { ServerContext } from '../context.js';
import { startBackfill } from '../data/backfill.js';
import { jobParams, runParams } from '../params.js';
import type { Routes } from '../routes.js';
import { backfillJson, backfillShape, jobJson, jobShape, paramValues, runJson, runShape } from './models.js';
import { flag, integer, list, merge, object, text } from './shape.js';

const RUN = {
  summary: 'Queue a run. The body may be left out',
  params: jobParams,
  body: object({}, { full: flag({ description: 'Rebuild the outputs.' }), params: paramValues }),
  response: { 202: runShape },
};
const RERUN = {
  summary: 'Queue a run for the same slot and parameters',
  params: runParams,
  response: { 202: runShape },
};
const CANCEL = {
  summary: 'Cancel a queued run, or stop a running one',
  params: runParams,
  response: { 200: runShape },
};

const DECIDED = object({
  settled: list(text(), { description: 'The drift that alerts no more, in words.' }),
  outOfBounds: list(text(), { description: "What breaks a fixed bound, which only the job's file can change." }),
});

const DAY_OR_TIME = text({
  description: "2026-01-31 or 2026-01-31T09:00 in the job's zone, or a time with an offset.",
});
const BACKFILL = {
  summary: 'Queue a run for each past slot in a range, ends included. Repeating the request resumes it',
  params: jobParams,
  body: object(
    { from: DAY_OR_TIME, to: DAY_OR_TIME },
    { params: paramValues, again: flag({ description: 'Also run the slots that an earlier backfill has done.' }) },
  ),
  response: { 202: merge(backfillShape, object({ queued: integer() })) },
};
const CANCEL_BACKFILL = {
  summary: "Cancel the job's queued and running backfill runs",
  params: jobParams,
  response: { 200: object({ cancelled: integer() }) },
};

/** The actions that need nothing but the job's name. */
export const JOB_SWITCHES: { name: string; summary: string; act(store: Store, job: string): Promise<unknown> }[] = [
  { name: 'pause', summary: 'Stop the runs that start by themselves', act: pauseJob },
  { name: 'resume', summary: 'Resume a paused job, replaying nothing', act: resumeJob },
  {
    name: 'accept',
    summary: "Accept the job's latest drift as its new normal",
    act: (store, job) => decideJobDrift(store, job, 'accepted'),
  },
];

/** What can be made of a run's drift. */
export const DECISIONS: { name: string; summary: string; decision: Decision }[] = [
  { name: 'accept', summary: "Accept the run's drift as the new normal", decision: 'accepted' },
  { name: 'one-off', summary: "Let the run's data through, and go on expecting what was usual", decision: 'one-off' },
  { name: 'set-aside', summary: 'Set the files that drifted aside, until they are sent again', decision: 'set-aside' },
];

export function actionRoutes(app: Routes, { store }: ServerContext): void {
  const queued = (reply: FastifyReply, run: Run): FastifyReply =>
    reply.code(202).header('location', `${app.prefix}/runs/${run.runId}`).send(runJson(run));

  app.post('/jobs/:job/runs', { schema: RUN }, async ({ params, body }, reply) => {
    await queued(reply, await requestRun(store, params.job, body));
  });

  app.post('/runs/:runId/rerun', { schema: RERUN }, async ({ params }, reply) => {
    await queued(reply, await rerun(store, params.runId));
  });

  app.post('/runs/:runId/cancel', { schema: CANCEL }, async ({ params }) =>
    runJson(await cancelRun(store, params.runId)),
  );

  for (const { name, summary, decision } of DECISIONS) {
    app.post(
      `/runs/:runId/${name}`,
      { schema: { summary, params: runParams, response: { 200: DECIDED } } },
      async ({ params }) => {
        const { settled, outOfBounds } = await decideRunDrift(store, params.runId, decision);
        return { settled: settled.map(({ words }) => words), outOfBounds: outOfBounds.map(({ words }) => words) };
      },
    );
  }

  for (const { name, summary, act } of JOB_SWITCHES) {
    const schema = { summary, params: jobParams, response: { 200: jobShape } };
    app.post(`/jobs/:job/${name}`, { schema }, async ({ params }) => {
      await act(store, params.job);
      const healthOf = await readHealth(store.db, await listJobs(store.db), store.now());
      const job = await getJob(store.db, params.job);
      return jobJson(job, healthOf(job));
    });
  }

  app.post('/jobs/:job/backfill', { schema: BACKFILL }, async ({ params, body }, reply) => {
    const progress = await startBackfill(store, params.job, body);
    return reply.code(202).send({ ...backfillJson(progress), queued: progress.queued });
  });

  app.post('/jobs/:job/backfill/cancel', { schema: CANCEL_BACKFILL }, async ({ params }) => ({
    cancelled: await cancelRunsOf(store, params.job, 'backfill'),
  }));
}
