import { col, dataset, schema, t } from 'tidemark';
import { expect, it } from 'vitest';
import { readRejects } from '../../src/datasets/rejects.js';
import { createMetrics } from '../../src/metrics/create-metrics.js';
import { runDrift } from '../../src/state/statistics/run-drift.js';
import { changing, openShop, ordersOf } from './shop.js';

const order = schema({ id: t.int64(), shop: t.string().sensitive(), amount: t.float64().sensitive() });

it('tells of a drift in a sensitive column without its values, and keeps none of its text', async () => {
  const shop = await openShop({ input: { schema: order } });
  await shop.learn(10);
  const rows = changing(
    'amount',
    (amount) => amount + 7770,
  )(changing('shop', (name) => name.replace('west', 'Occident'))(ordersOf(10)));
  const { drift, runId } = await shop.deliver(10, rows);
  expect(drift.toSorted()).toEqual([
    'orders.amount.mean was above its expected range.',
    'orders.amount: the middle values have moved.',
    'orders.shop: a new value takes a large share.',
    'orders.shop: a value that is usually there is missing.',
  ]);
  const { findings, deliveries } = await runDrift(shop.store.db, runId);
  expect(JSON.stringify([findings, deliveries])).not.toMatch(/west|Occident|north|7,?8\d\d\./);
  expect(JSON.stringify(await shop.store.db.selectFrom('deliveries').selectAll().execute())).not.toMatch(
    /west|Occident/,
  );
});

it('exports no figure of its values, under whatever name and in whichever job', async () => {
  const shop = await openShop({
    input: { schema: order },
    transform: ({ orders }) => ({ all: orders.withColumns({ pay: col('amount') }) }),
    drift: { bounds: { 'orders.amount.max': { max: 1 } } },
  });
  await shop.learn(9);
  const reader = {
    name: 'reader',
    drift: {},
    inputs: { all: dataset('all') },
    outputs: { copy: dataset('copy') },
    transform: ({ all }) => ({ copy: all }),
  };
  await shop.run(9, {}, reader);
  const lines = (await createMetrics(shop.store, shop.project).render()).split('\n');
  const named = (pattern) => lines.filter((line) => pattern.test(line)).map((line) => line.split('{')[0]);
  expect(named(/\.(amount|pay)\.(mean|min|max|stddev)"/)).toEqual(['job_drift_timestamp_seconds', 'job_drift_rank']);
  for (const shown of [/"orders.amount.null_rate"/, /"all.id.max"/, /"copy.id.max"/])
    expect(named(shown)).toContain('job_run_stat');
});

it.each([
  ['csv', 'id,shop,amount\n1,west,"51 000 net"\n'],
  ['jsonl', '{"id": 1, "shop": "west", "amount": "51 000 net"}\n[1, "west", "51 000"]\n'],
])('quotes none of its values in the reason for a rejected row of %s', async (format, content) => {
  const shop = await openShop({ pattern: `in/*.${format}`, input: { schema: order } });
  const { error, details } = await shop.deliver(0, content);
  const reasons = (await readRejects(shop.project.datasetsRoot, details.rejects, { after: 0, limit: 5 })).map(
    ({ reason }) => reason,
  );
  expect(reasons[0]).toBe('amount: a sensitive value is not a number');
  expect([error.message, ...reasons].join()).not.toContain('51 000');
});

it("quotes none when an output's schema refuses a row", async () => {
  const outputs = { all: dataset('all', { schema: schema({ id: t.int64(), amount: t.int64().sensitive() }) }) };
  const shop = await openShop({ outputs, pattern: 'in/*.csv' });
  const { error } = await shop.deliver(0, 'id,amount\n1,51000.5\n');
  expect(error.message).toContain('amount: a sensitive value does not fit int64');
  expect(error.message).not.toContain('51000');
});
