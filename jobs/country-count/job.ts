import { dataset, defineJob, files } from 'tidemark';
import { countryCount, investor } from './schemas.js';
import { countPerCountry, toHistory } from './steps.js';

export default defineJob({
  name: 'country-count',
  description: "Counts each delivery's investors per country.",
  schedule: '*/5 * * * *',
  timeout: '10m',
  incremental: { version: 1 },
  inputs: {
    investors: files('data/inbox/{delivered_at:YYYYMMDD_HHmmss}_new_investors.arrow', {
      schema: investor,
      maxRejected: 0.05,
      trigger: true,
    }),
  },
  outputs: { history: dataset('country_history', { schema: countryCount }) },
  transform: ({ investors }) => ({ history: investors.pipe(countPerCountry, toHistory) }),
});
