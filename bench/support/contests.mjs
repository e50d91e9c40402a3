// A contest pairs a first run of a job with a program that does only its aggregate, and checks that they agree.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { deliveryName, investorsFile } from '../data/investors.mjs';
import { ordersFile } from '../data/orders.mjs';
import { BENCH } from './places.mjs';
import { runNode } from './processes.mjs';
import { Project } from './project.mjs';

const ORDERS_JOB = `
  incremental: { version: 1 },
  inputs: {
    orders: files('inbox/*.csv', {
      schema: schema({ id: t.int64(), region: t.string(), amount: t.float64().min(0), note: t.string().nullable() }),
      maxRejected: 0.01,
    }),
  },
  outputs: { totals: dataset('totals') },
  transform: ({ orders }) => ({
    totals: orders.groupBy('region').agg({ orders: count(), mean: col('amount').mean() }).sort('region'),
  }),`;

function contest({ project, job, jobFile, input, rows, baseline, file, assertSame }) {
  const theirs = () => runNode([join(BENCH, 'baselines', baseline), file]);
  return {
    theirs,
    jobFile: project.place(jobFile),
    async ours() {
      project.forget();
      const run = await project.run(job);
      assert.equal(run.stats[`${input}.records_read`], rows);
      return run;
    },
    /** Call it after `ours`. */
    check: async () => assertSame(JSON.parse((await theirs()).stdout)),
  };
}

export async function csvContest(rows, options) {
  const file = await ordersFile(rows, options);
  const project = new Project().addJob('orders', ORDERS_JOB).link(file, 'inbox/orders.csv');
  const rounded = (totals) => totals.map(({ region, orders, mean }) => [region, Number(orders), mean.toPrecision(8)]);
  const assertSame = async (expected) => assert.deepEqual(rounded(await project.rows('totals')), rounded(expected));
  return contest({
    project,
    job: 'orders',
    jobFile: 'jobs/orders.ts',
    input: 'orders',
    rows,
    baseline: 'duckdb.mjs',
    file,
    assertSame,
  });
}

export async function arrowContest(rows, options) {
  const file = await investorsFile(rows, options);
  const project = new Project().addShippedJob('country-count').link(file, deliveryName(0));
  const assertSame = async (expected) => {
    const history = await project.rows('country_history');
    assert.deepEqual(
      history.map(({ country, investors }) => [country, Number(investors)]),
      expected,
    );
  };
  return contest({
    project,
    job: 'country-count',
    jobFile: 'jobs/country-count/job.ts',
    input: 'investors',
    rows,
    baseline: 'polars.mjs',
    file,
    assertSame,
  });
}
