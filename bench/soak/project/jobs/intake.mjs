import { dataset, defineJob, files, schema, t } from 'tidemark';
import { options, retention, stored } from './_options.mjs';

const event = schema({ id: t.int64(), account: t.int64(), region: t.string(), amount: t.int64() });

export default defineJob({
  ...options,
  name: 'intake',
  inputs: { delivered: files(stored('inbox/*.csv'), { schema: event, trigger: true, settle: '500ms' }) },
  outputs: {
    events: dataset('events', { export: stored('out/events.csv') }),
    accounts: dataset('accounts', {
      mode: 'upsert',
      key: ['account'],
      orderBy: 'id',
      retention,
      export: ['out/report.sqlite', { path: stored('out/accounts'), format: 'csv', partitionBy: ['region'] }],
    }),
  },
  transform: ({ delivered }) => ({ events: delivered, accounts: delivered }),
});
