import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import Database from 'better-sqlite3';
import { dataset, files, sqlite } from 'tidemark';
import { expect, it, onTestFinished, vi } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { storageFor } from '../../src/storage/storage.js';
import { copyJob, csv, pair } from '../run/jobs.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { s3Env, startS3 } from '../support/s3.js';
import { forward, serveForTest } from './servers.js';

it('downloads each object that a run reads once, and no other', async () => {
  const s3 = await startS3();
  onTestFinished(s3.stop);
  const downloads = [];
  const port = await serveForTest(async (request, answer) => {
    const name = request.method === 'GET' && request.url.match(/^\/bucket\/\w+\/([^?]+)/)?.[1];
    if (name) downloads.push(name);
    const { status, headers, body } = await forward(s3.port, request, await buffer(request));
    answer.writeHead(status, headers).end(body);
  });
  for (const [name, value] of Object.entries(s3Env(port))) vi.stubEnv(name, value);
  const storage = await storageFor('s3://bucket');
  const upload = async (objects) => {
    const root = scratch(objects);
    for (const key of Object.keys(objects)) await storage.put(join(root, key), `s3://bucket/${key}`);
  };
  const p = await openPipeline();
  const run = async (job, request?) => {
    const { status, error } = await p.run(job, request);
    expect(readdirSync((await getEngine()).scratch).filter((name) => name.includes('download'))).toEqual([]);
    return [error?.message ?? status, ...downloads.splice(0).sort()];
  };
  const jobOn = (inputs, name) => copyJob({ name, inputs, drift: false, outputs: { out: dataset(name) } });

  // The lines of rejected rows are found by opening the file again.
  const withReject = csv(...Array(20_000).fill('a,1'), 'b,none');
  await upload({
    'in/1.csv': withReject,
    'in/2.csv.gz': gzipSync(withReject),
    'in/3.arrow': tableToIPC(tableFromArrays({ key: ['c'], value: BigInt64Array.of(3n) })),
  });
  const input = (options?) => files('s3://bucket/in/*', { schema: pair, maxRejected: 1, ...options });
  const all = ['1.csv', '2.csv.gz', '3.arrow'];
  const tracked = jobOn({ rows: input() }, 'tracked');
  expect(await run(tracked)).toEqual(['succeeded', ...all]);
  expect(await run(tracked)).toEqual(['idle']);
  await upload({ 'in/4.csv': csv('d,4') });
  expect(await run(tracked)).toEqual(['succeeded', '4.csv']);
  await upload({ 'in/4.csv': csv('d,55') });
  expect(await run(tracked)).toEqual(['succeeded', ...all, '4.csv']);
  expect(await run(tracked, { full: true })).toEqual(['succeeded', ...all, '4.csv']);
  expect((await p.lines('tracked')).slice(-2)).toEqual(['c,3', 'd,55']);

  const twice = { ...jobOn({ rows: input(), again: input() }, 'snapshot'), incremental: undefined };
  expect(await run(twice)).toEqual(['succeeded', ...all, '4.csv']);

  // With no schema, the second file shows that the first must be read again as text.
  await upload({ 'mixed/1.csv': 'key\n1.10\n', 'mixed/2.csv': 'key\nA1\n' });
  expect(await run(jobOn({ rows: files('s3://bucket/mixed/*') }, 'mixed'))).toEqual(['succeeded', '1.csv', '2.csv']);

  const database = new Database().exec('create table t as select 1 as id');
  await upload({ 'db/shop.db': database.serialize() });
  database.close();
  const query = () => sqlite('s3://bucket/db/shop.db', 'select * from t');
  const queries = { ...jobOn({ rows: query(), again: query() }, 'queries'), incremental: undefined };
  expect(await run(queries)).toEqual(['succeeded', 'shop.db']);
});
