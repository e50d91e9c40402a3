import type { FastifyRequest } from 'fastify';
import { readRejects } from '../../datasets/rejects.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { isLogOpen, readLog } from '../../state/runs/logs.js';
import { getRun, listRuns } from '../../state/runs/read-runs.js';
import { RUN_STATUSES } from '../../state/runs/run.js';
import { runStatistics } from '../../state/statistics/history.js';
import { runDrift } from '../../state/statistics/run-drift.js';
import { isoTime } from '../../support/iso-time.js';
import { Viewer } from '../access/viewer.js';
import type { ServerContext } from '../context.js';
import { jobParams, runParams } from '../params.js';
import type { Routes } from '../routes.js';
import { lineageShape, runJson, runShape, statisticShape } from './models.js';
import { limit, type PageOf, pageOf, pageShape, serial } from './paging.js';
import {
  anything,
  flag,
  type Infer,
  integer,
  list,
  merge,
  nullable,
  number,
  object,
  oneOf,
  record,
  text,
  time,
} from './shape.js';

const FILTER = object({ limit }, { status: oneOf(RUN_STATUSES), before: serial('Only runs with a lower id.') });
const LIST = { summary: 'List the runs, newest first', querystring: FILTER, response: { 200: pageShape(runShape) } };
const LIST_OF_JOB = { ...LIST, summary: "List a job's runs, newest first", params: jobParams };

const EXAMPLES = object({ columns: list(text()), rows: list(list(nullable(text()))) });
const FINDING = object(
  { name: text({ description: 'The statistic.' }), words: text() },
  { source: text(), column: text(), delivery: text({ description: "A delivery's key." }), examples: EXAMPLES },
);
const BAR = object({ label: text(), share: number(), usual: number() });
const DELIVERY = object({
  input: text(),
  key: text(),
  at: time(),
  files: list(text()),
  comparisons: list(object({ column: text(), kind: text(), bars: list(BAR) })),
});
const DETAILS = object({
  rebuild: nullable(text({ description: 'Why the run rebuilt its outputs.' })),
  notes: list(text()),
  stages: record(number({ description: 'Seconds.' })),
  lineage: lineageShape,
  statistics: list(statisticShape, { description: 'The watched statistics, with the range expected of each.' }),
  findings: list(FINDING, { description: 'What drifted, the most telling first.' }),
  deliveries: list(DELIVERY, { description: 'The deliveries that drifted.' }),
  decision: nullable(
    text({ description: '`accepted`, `one-off` or `set-aside`, once a person has settled the drift.' }),
  ),
});
const GET = { summary: 'Get a run', params: runParams, response: { 200: merge(runShape, DETAILS) } };

const LINE = object({ line: integer(), time: time(), level: text(), source: text(), message: text() });
const LOGS = {
  summary: "Read a run's log",
  params: runParams,
  querystring: object({ limit }, { after: serial('Only lines with a higher number.', 0) }),
  response: { 200: merge(pageShape(LINE), object({ open: flag({ description: 'More lines may come.' }) })) },
};

const REJECT = object({
  number: integer(),
  input: text(),
  file: text(),
  position: integer(),
  reason: text(),
  row: record(anything<unknown>()),
});
const REJECTS = {
  summary: 'List the rows that a run rejected',
  params: runParams,
  querystring: object({ limit }, { after: serial('Only rejects with a higher number.', 0) }),
  response: { 200: pageShape(REJECT) },
};

const BOUND = anything<number | string>({ type: ['number', 'string'] });
const COLUMN = object(
  { type: text(), count: integer(), nulls: integer() },
  {
    mean: number(),
    stddev: number(),
    min: BOUND,
    max: BOUND,
    outliers: integer(),
    nonFinite: integer(),
    categories: list(text()),
  },
);
const PROFILES = {
  summary: "Get the profile of each of a run's inputs and outputs, by its name",
  params: runParams,
  response: { 200: record(object({ rows: integer(), columns: record(COLUMN) })) },
};

export function runRoutes(app: Routes, { store: { db }, project }: ServerContext): void {
  async function runsPage(
    request: FastifyRequest & { query: Infer<typeof FILTER> },
    job?: string,
  ): Promise<PageOf<Infer<typeof runShape>>> {
    const runs = await listRuns(db, { ...request.query, job, limit: request.query.limit + 1 });
    const viewer = await Viewer.of(request, db);
    return pageOf(
      request,
      runs.map((run) => runJson(viewer.run(run))),
      ({ runId }) => ({ before: runId }),
    );
  }

  app.get('/runs', { schema: LIST }, (request) => runsPage(request));

  app.get('/jobs/:job/runs', { schema: LIST_OF_JOB }, async (request) =>
    runsPage(request, (await getJob(db, request.params.job)).name),
  );

  app.get('/runs/:runId', { schema: GET }, async (request) => {
    const viewer = await Viewer.of(request, db);
    const run = viewer.run(await getRun(db, request.params.runId));
    const { rebuild = null, notes = [], stages = {}, lineage = [] } = run.details ?? {};
    const { findings = [], deliveries = [], decision = null } = (await runDrift(db, run.runId)) ?? {};
    const drifted = deliveries
      .filter(({ isBlamed }) => isBlamed)
      .map(({ input, key, at, files, comparisons }) => ({
        input,
        key,
        at: isoTime(at),
        files: files.map(({ name }) => name),
        comparisons,
      }));
    const told = findings.map(({ name, words, source, column, delivery, examples }) => ({
      name,
      words,
      source,
      column,
      delivery,
      examples,
    }));
    const statistics = viewer.statistics(run.job, await runStatistics(db, run.runId));
    return {
      ...runJson(run),
      rebuild,
      notes,
      stages,
      lineage,
      statistics,
      findings: told,
      deliveries: drifted,
      decision,
    };
  });

  app.get('/runs/:runId/logs', { schema: LOGS }, async (request) => {
    const { runId, job } = await getRun(db, request.params.runId);
    (await Viewer.of(request, db)).requireDataOf(job);
    // Asked first: a log that closes in between must not be called complete without its last lines.
    const open = await isLogOpen(db, runId);
    const lines = await readLog(db, runId, { after: request.query.after, limit: request.query.limit + 1 });
    const items = lines.map((line) => ({ ...line, time: isoTime(line.time) }));
    return { ...pageOf(request, items, ({ line }) => ({ after: line })), open };
  });

  app.get('/runs/:runId/rejects', { schema: REJECTS }, async (request) => {
    const { details, job } = await getRun(db, request.params.runId);
    const range = { after: request.query.after ?? 0, limit: request.query.limit + 1 };
    const rejects = await readRejects(project.datasetsRoot, details?.rejects ?? [], range);
    return pageOf(request, (await Viewer.of(request, db)).rejects(job, rejects), ({ number }) => ({ after: number }));
  });

  app.get('/runs/:runId/profiles', { schema: PROFILES }, async (request) => {
    const { details, job } = await getRun(db, request.params.runId);
    (await Viewer.of(request, db)).requireDataOf(job);
    return details?.profiles ?? {};
  });
}
