import { col, count, dataset, defineJob, schema, secret, t } from 'tidemark';

export default defineJob({
  name: 'region-sales',
  description: "Keeps a table of each region's sales up to date in the warehouse.",
  environments: ['examples'],
  maxAge: '1d',
  inputs: {
    orders: dataset('shop_orders', { schema: schema({ region: t.string(), amount: t.float64() }), trigger: true }),
  },
  outputs: {
    sales: dataset('region_sales', { export: { postgres: secret('WAREHOUSE_URL'), table: 'region_sales' } }),
  },
  transform: ({ orders }) => ({ sales: orders.groupBy('region').agg({ orders: count(), total: col('amount').sum() }) }),
});
