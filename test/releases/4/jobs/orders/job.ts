import { dataset, defineJob, files, schema, t } from 'tidemark';

const order = schema({ id: t.int64(), region: t.string(), amount: t.float64() });

export default defineJob({
  name: 'orders',
  incremental: { version: 1 },
  inputs: { orders: files('inbox/*.csv', { schema: order, maxRejected: 0.2 }) },
  outputs: {
    all: dataset('orders', { partitionBy: ['region'] }),
    latest: dataset('latest', { mode: 'upsert', key: ['id'], export: 'out/latest.csv' }),
  },
  transform: ({ orders }) => ({ all: orders, latest: orders }),
});
