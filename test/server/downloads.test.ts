import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { truncateSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, it, onTestFinished } from 'vitest';
import { dataset, defineJob, files, sql } from '../../src/index.js';
import { Places } from '../../src/server/data/places.js';
import { openPipeline } from '../support/pipeline.js';
import { openTestServer } from '../support/server.js';

const ROWS = '/api/v1/datasets/people/rows';
const people = (step = (rows) => rows) =>
  defineJob({
    name: 'people',
    inputs: { rows: files('in.csv') },
    outputs: { out: dataset('people') },
    transform: ({ rows }) => ({ out: step(rows) }),
  });

async function serve(job = people()) {
  const pipeline = await openPipeline({ 'in.csv': 'id,name\n9007199254740993,=1+1\n2,Zoë\n' });
  expect(await pipeline.run(job)).toMatchObject({ status: 'succeeded' });
  const { listen, logged } = await openTestServer({ project: pipeline.project, store: pipeline.store });
  const url = await listen();
  const get = (path) => fetch(url + path);
  return { ...pipeline, logged, url, get, read: async (path) => (await get(path)).json() };
}

/** Starts a download far larger than any buffer on the way, and stops reading it at its first bytes. */
async function stalledDownload() {
  const server = await serve(people(() => sql`SELECT range AS id, repeat('x', 500) AS padding FROM range(200000)`));
  const children = [];
  const note = ({ process: child }) => children.push(child);
  subscribe('child_process', note);
  onTestFinished(() => unsubscribe('child_process', note));
  const url = `${server.url}${ROWS}?format=csv`;
  const response = await new Promise((resolve, reject) => request(url, resolve).on('error', reject).end());
  expect(response.statusCode).toBe(200);
  expect(children).toHaveLength(1);
  return { ...server, response, child: children[0] };
}

it('gives a dataset as JSON, CSV and Arrow, with every digit', async () => {
  const { get } = await serve();
  const [json, csv, arrow] = await Promise.all([
    get(ROWS),
    get(`${ROWS}?format=csv&spreadsheetSafe=true&limit=1`),
    get(`${ROWS}?format=arrow`),
  ]);
  expect((await json.text()).replace(/\s/g, '')).toBe('[{"id":9007199254740993,"name":"=1+1"},{"id":2,"name":"Zoë"}]');
  expect(await csv.text()).toMatch(/^id,name\n9007199254740993,"?'=1\+1"?\n$/);
  expect(csv.headers.get('content-disposition')).toBe('attachment; filename="people-v1.csv"');
  expect([...tableFromIPC(await arrow.arrayBuffer()).getChild('id')]).toEqual([9007199254740993n, 2n]);
});

it('lists versions, and reads an earlier one', async () => {
  const { get, read, write, run } = await serve();
  write({ 'in.csv': 'id,name\n3,Ida\n' });
  await run(people());
  expect((await read('/api/v1/datasets')).items).toMatchObject([{ name: 'people', version: 2, rows: 1 }]);
  const { items, next } = await read('/api/v1/datasets/people/versions?limit=1');
  expect([...items, ...(await read(next)).items].map(({ version }) => version)).toEqual([2, 1]);
  expect(await read(`${ROWS}?version=1`)).toHaveLength(2);
  expect((await get(`${ROWS}?version=3`)).status).toBe(404);
});

it('answers a damaged dataset with an error, and still shows its page', async () => {
  const { get, project, filesOf } = await serve();
  const [{ path }] = await filesOf('people');
  truncateSync(join(project.datasetsRoot, path), 10);
  const [rows, page] = await Promise.all([get(`${ROWS}?format=csv`), get('/datasets/people')]);
  expect(rows.status).toBe(500);
  expect((await rows.json()).error.message).toContain('Version 1 of dataset "people" could not be read');
  expect(await page.text()).toMatch(/could not be read.*int64/s);
});

it('ends the reader when the client leaves', async () => {
  const { response, child, logged } = await stalledDownload();
  response.destroy();
  await expect.poll(() => child.exitCode ?? child.signalCode).not.toBeNull();
  expect(logged.filter(({ level }) => level >= 40)).toEqual([]);
});

it('breaks the connection when the reader dies midway', async () => {
  const { response, child, logged } = await stalledDownload();
  child.kill('SIGTERM');
  await expect(response.toArray()).rejects.toThrow('aborted');
  expect(logged.at(-1).msg).toContain('could not be read');
});

it('bounds the readers: others wait in turn, may give up, and past a limit are refused', async () => {
  const places = new Places(1, 2);
  const [staying, leaving] = [new AbortController(), new AbortController()];
  const served = [];
  const ask = (name, { signal }) => places.take(signal).then(() => served.push(name));
  await ask('first', staying);
  const [second, third] = [ask('second', leaving), ask('third', staying)];
  await expect(ask('fourth', staying)).rejects.toMatchObject({ statusCode: 429 });
  leaving.abort(new Error('left'));
  await expect(second).rejects.toThrow('left');
  expect(served).toEqual(['first']);
  places.leave();
  await third;
  expect(served).toEqual(['first', 'third']);
});
