import { writeFileSync } from 'node:fs';
import { defineJob, files } from 'tidemark';
import { retries } from './_options.mjs';

export default defineJob({
  ...retries,
  name: 'script',
  after: 'watch',
  produces: { made: files('out/made.csv') },
  // Each first attempt leaves the last run's file, and must fail for it.
  run({ attempt, runId }) {
    if (attempt > 1) writeFileSync('out/made.csv', `run\n${runId}\n`);
  },
});
