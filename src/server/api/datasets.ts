import { listDatasets, listVersions, requireVersion } from '../../state/datasets/versions.js';
import { Viewer } from '../access/viewer.js';
import type { ServerContext } from '../context.js';
import { DatasetReader } from '../data/dataset-reader.js';
import { datasetParams } from '../params.js';
import type { Routes } from '../routes.js';
import { whileConnected } from '../while-connected.js';
import { versionJson, versionShape } from './models.js';
import { byName, limit, pageByName, pageOf, pageShape, serial } from './paging.js';
import { flag, integer, object, oneOf, text } from './shape.js';

const FORMATS = {
  json: { type: 'application/json', extension: 'json' },
  jsonl: { type: 'application/x-ndjson', extension: 'jsonl' },
  csv: { type: 'text/csv; charset=utf-8', extension: 'csv' },
  arrow: { type: 'application/vnd.apache.arrow.stream', extension: 'arrows' },
};

const MOST_DOWNLOADS = 3;
// A client that has stopped reading gives up its reader after this long.
const STALL_MS = 120_000;

const version = serial('Default: the latest.');

const LIST = {
  summary: 'List the latest version of each dataset, by name',
  querystring: byName,
  response: { 200: pageShape(versionShape) },
};
const GET = {
  summary: 'Get a version of a dataset',
  params: datasetParams,
  querystring: object({}, { version }),
  response: { 200: versionShape },
};
const VERSIONS = {
  summary: "List a dataset's retained versions, newest first",
  params: datasetParams,
  querystring: object({ limit }, { before: serial('Only lower versions.') }),
  response: { 200: pageShape(versionShape) },
};

const CONTENT = Object.values(FORMATS).map(({ type }) => [type, { schema: text({ format: 'binary' }) }]);
const ROWS = {
  summary: "Stream a dataset's rows",
  params: datasetParams,
  querystring: object(
    { format: oneOf(['json', 'jsonl', 'csv', 'arrow'], { default: 'json' }) },
    {
      version,
      limit: integer({ minimum: 1, maximum: Number.MAX_SAFE_INTEGER, description: 'The most rows. Default: all.' }),
      spreadsheetSafe: flag({ description: 'For CSV: keep a spreadsheet from running text as a formula.' }),
    },
  ),
  response: {
    200: { description: 'The rows. A failure midway breaks the connection.', content: Object.fromEntries(CONTENT) },
  },
};

export function datasetRoutes(app: Routes, { store: { db }, project }: ServerContext): void {
  const reader = new DatasetReader(project, app.log, MOST_DOWNLOADS);

  app.get('/datasets', { schema: LIST }, async (request) =>
    pageByName(request, (await listDatasets(db)).map(versionJson)),
  );

  app.get('/datasets/:dataset', { schema: GET }, async ({ params, query }) =>
    versionJson(await requireVersion(db, params.dataset, query.version)),
  );

  app.get('/datasets/:dataset/versions', { schema: VERSIONS }, async (request) => {
    const { dataset } = await requireVersion(db, request.params.dataset);
    const versions = await listVersions(db, dataset, { ...request.query, limit: request.query.limit + 1 });
    return pageOf(request, versions.map(versionJson), (last) => ({ before: last.version }));
  });

  // Fastify would answer HEAD by reading the whole dataset and dropping it.
  app.get('/datasets/:dataset/rows', { schema: ROWS, exposeHeadRoute: false }, async (request, reply) => {
    const { params, query } = request;
    const stored = await requireVersion(db, params.dataset, query.version);
    (await Viewer.of(request, db)).requireDataOf(stored.job);
    const rows = await reader.read(stored, query, whileConnected(reply));
    const { type, extension } = FORMATS[query.format];
    const file = `${stored.dataset.replace(/[^\w.-]/g, '_')}-v${stored.version}.${extension}`;
    reply.raw.setTimeout(STALL_MS);
    // HTTP/1.0, which proxies still speak, has no mark for the end of a body: a plain close would pass for it.
    rows.once('error', () => reply.raw.headersSent && reply.raw.socket?.resetAndDestroy());
    return reply.type(type).header('content-disposition', `attachment; filename="${file}"`).send(rows);
  });
}
