import type { FastifyReply, FastifyRequest } from 'fastify';
import { RUN_STATUSES } from '../../state/runs/run.js';
import { Viewer } from '../access/viewer.js';
import { serial } from '../api/paging.js';
import { object, oneOf, type Shape, text } from '../api/shape.js';
import type { ServerContext } from '../context.js';
import { DatasetReader } from '../data/dataset-reader.js';
import { preview } from '../data/preview.js';
import { datasetParams, jobParams, runParams } from '../params.js';
import type { Routes } from '../routes.js';
import { sendPage } from '../view/layout.js';
import { whileConnected } from '../while-connected.js';
import { datasetPage } from './dataset.js';
import { formRoutes } from './forms.js';
import { jobPage } from './job.js';
import { overviewPage } from './overview.js';
import { runPage } from './run.js';
import { signInPages } from './sign-in.js';

const MOST_PREVIEWS = 2;

// Mail and chat programs add parameters of their own to a link.
const lenient = <T>(query: Shape<T>): Shape<T> => ({ ...query, additionalProperties: true });

const JOB = {
  params: jobParams,
  querystring: lenient(object({}, { statistic: text(), status: oneOf(RUN_STATUSES), before: serial() })),
};
const RUN = { params: runParams, querystring: lenient(object({}, { log: oneOf(['all']) })) };
const DATASET = { params: datasetParams, querystring: lenient(object({}, { version: serial(), before: serial() })) };

export async function pages(app: Routes, context: ServerContext): Promise<void> {
  const { store, project } = context;
  // Apart from the API's, so that slow downloads never hold up a page.
  const reader = new DatasetReader(project, app.log, MOST_PREVIEWS);

  app.addContentTypeParser(
    'application/x-www-form-urlencoded',
    { parseAs: 'string' },
    async (_request: FastifyRequest, body: string) => Object.fromEntries(new URLSearchParams(body)),
  );

  const viewerOf = ({ request }: FastifyReply): Promise<Viewer> => Viewer.of(request, store.db);

  app.get('/', async (_request, reply) => sendPage(reply, context, await overviewPage(store, await viewerOf(reply))));

  app.get('/jobs/:job', { schema: JOB }, async ({ params, query }, reply) =>
    sendPage(reply, context, await jobPage(context, await viewerOf(reply), params.job, query)),
  );

  app.get('/runs/:runId', { schema: RUN }, async ({ params, query }, reply) =>
    sendPage(reply, context, await runPage(context, await viewerOf(reply), params.runId, query.log === 'all')),
  );

  app.get('/datasets/:dataset', { schema: DATASET }, async ({ params, query }, reply) => {
    const signal = whileConnected(reply);
    const viewer = await viewerOf(reply);
    const page = await datasetPage(store, { ...query, ...params }, async (version) => {
      viewer.requireDataOf(version.job);
      return preview(reader, version, signal);
    });
    return sendPage(reply, context, page);
  });

  formRoutes(app, context);
  signInPages(app, context);
}
