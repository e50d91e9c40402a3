import { dataset, defineJob } from 'tidemark';

export default defineJob({
  name: 'amounts',
  schedule: '@yearly',
  incremental: { version: 1 },
  inputs: { orders: dataset('orders') },
  outputs: { amounts: dataset('amounts') },
  transform: ({ orders }) => ({ amounts: orders.select('amount') }),
});
