import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { dataset, defineJob, files } from 'tidemark';
import { readHealth } from '../../src/state/jobs/read-health.js';
import { getJob } from '../../src/state/jobs/read-jobs.js';
import { openPipeline } from '../support/pipeline.js';
import { DAY, MONDAY, randomness } from './series.js';

const SHOPS = ['north', 'south', 'east', 'west'];

export const dateOf = (day) => new Date(MONDAY + day * DAY).toISOString().slice(0, 10);

/** A day's orders. The same day always gives the same ones. */
export function ordersOf(day, rows = 100) {
  const { uniform, normal } = randomness(1000 + day);
  return Array.from({ length: rows }, (_, row) => ({
    id: 10_000 * (day + 1) + row,
    shop: SHOPS[row % SHOPS.length],
    note: `Parcel number ${Math.floor(1e6 * uniform())}`,
    amount: Math.round(5000 * Math.exp(0.4 * normal())) / 100,
    placed: `${dateOf(day)}T${String(8 + Math.floor(10 * uniform())).padStart(2, '0')}:${10 + Math.floor(50 * uniform())}:00`,
  }));
}

export function csv(rows, names = Object.keys(rows[0] ?? ordersOf(0)[0])) {
  const cell = (value) => (typeof value === 'string' ? `"${value}"` : (value ?? ''));
  return [names.join(), ...rows.map((row) => names.map((name) => cell(row[name])).join()), ''].join('\n');
}

/** A job that gets a file of orders each morning, for the day before. */
export async function openShop({ pattern = 'in/{day:YYYY-MM-DD}.csv', input = {}, ...options } = {}) {
  const pipeline = await openPipeline();
  const job = defineJob({
    name: 'shop',
    incremental: { version: 1 },
    inputs: { orders: files(pattern, input) },
    outputs: { all: dataset('all') },
    transform: ({ orders }) => ({ all: orders }),
    ...options,
  });
  let written = 0;
  const write = (day, rows = ordersOf(day), name = pattern.replace(/\{.*\}|\*/, dateOf(day))) => {
    pipeline.write({ [name]: typeof rows === 'string' ? rows : csv(rows) });
    written++;
    utimesSync(join(pipeline.root, name), written, written);
  };
  const run = (day, request = {}, changes = {}) =>
    pipeline.run({ ...job, ...changes }, { slot: MONDAY + (day + 1) * DAY, ...request });
  const deliver = (day, rows?) => {
    write(day, rows);
    return run(day);
  };
  /** Days 0 to `days` - 1: in one run where their dates allow it. */
  const learn = async (days, rowsOf = (day) => ordersOf(day), oneByOne = !pattern.includes('{')) => {
    for (let day = 0; day < days; day++) {
      write(day, rowsOf(day));
      if (oneByOne || day === days - 1) await run(day);
    }
  };
  const health = async () => {
    const state = await getJob(pipeline.store.db, 'shop');
    return (await readHealth(pipeline.store.db, [state], pipeline.store.now()))(state).status;
  };
  return {
    ...pipeline,
    runJob: pipeline.run,
    write,
    run,
    deliver,
    learn,
    health,
    published: async () => (await pipeline.lines('all')).length,
  };
}

export const without = (shop) => (rows) => rows.filter((row) => row.shop !== shop);
export const changing =
  (name, change, every = 1) =>
  (rows) =>
    rows.map((row, at) => (at % every === 0 ? { ...row, [name]: change(row[name]) } : row));
export const renamed = (day) => changing('shop', (name) => name.replace('west', 'Occident'))(ordersOf(day));
