import { dataset, defineJob, postgres, secret } from 'tidemark';
import { batches, options, retention, toTable } from './_options.mjs';

export default defineJob({
  ...options,
  name: 'copy',
  after: 'intake',
  inputs: { queried: postgres(secret('SHOP_URL'), 'SELECT * FROM events', batches) },
  outputs: {
    copied: dataset('copied', { export: toTable('copied') }),
    latest: dataset('latest', {
      mode: 'upsert',
      key: ['account'],
      orderBy: 'id',
      retention,
      export: toTable('latest'),
    }),
  },
  transform: ({ queried }) => ({ copied: queried.drop('batch'), latest: queried.drop('batch') }),
});
