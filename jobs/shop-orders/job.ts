import { col, dataset, defineJob, postgres, schema, secret, t } from 'tidemark';

const order = schema({
  id: t.int64(),
  region: t.string(),
  amount: t.float64().min(0),
  updated_at: t.timestamp(),
});

export default defineJob({
  name: 'shop-orders',
  description: "Keeps a copy of the shop's orders, reading only those that have changed.",
  environments: ['examples'],
  schedule: '*/5 * * * *',
  incremental: { version: 1 },
  inputs: {
    changed: postgres(secret('SHOP_URL'), 'select id, region, amount, updated_at from orders', {
      schema: order,
      maxRejected: 0.01,
      cursor: 'updated_at',
      // A row's time is set when its transaction starts, and the row is seen only once that commits.
      lookback: '10m',
      expectEvery: '6h',
    }),
  },
  outputs: { orders: dataset('shop_orders', { mode: 'upsert', key: ['id'] }) },
  transform: ({ changed }) => ({ orders: changed.withColumns({ region: col('region').str.lower() }) }),
});
