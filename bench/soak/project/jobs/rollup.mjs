import { col, count, dataset, defineJob } from 'tidemark';
import { options, retention } from './_options.mjs';

export default defineJob({
  ...options,
  name: 'rollup',
  inputs: { added: dataset('events', { trigger: true }), all: dataset('events', { read: 'current' }) },
  outputs: {
    large: dataset('large', { export: 'out/report.sqlite' }),
    totals: dataset('totals', {
      mode: 'overwrite-partitions',
      partitionBy: ['region'],
      retention,
      export: { path: 'out/totals', format: 'csv', partitionBy: ['region'] },
    }),
  },
  transform: ({ added, all }) => ({
    large: added.filter(col('amount').gt(500)),
    totals: all
      .join(added, { on: 'region', how: 'semi' })
      .groupBy('region')
      .agg({ events: count(), amount: col('amount').sum() }),
  }),
});
