import { dataset, defineJob, files, schema, t } from 'tidemark';
import { addRejects, markOutliers, summarise } from './steps.js';

export const reading = schema({ id: t.int64().unique(), value: t.float64().min(0) });

export default defineJob({
  name: 'column-stats',
  description: 'Summarises one column of a CSV dump, and quarantines its bad rows.',
  schedule: '@hourly',
  inputs: { dump: files('jobs/column-stats/sample/dump.csv', { schema: reading, maxRejected: 0.1 }) },
  outputs: {
    stats: dataset('column_stats', { export: ['data/out/column_stats.csv', 'data/out/column_stats.sqlite'] }),
  },
  transform: ({ dump }, ctx) => ({ stats: dump.pipe(markOutliers, summarise, addRejects(ctx.inputs.dump.rejected)) }),
});
