import { defineJob } from 'tidemark';

export default defineJob({
  name: 'disk-usage',
  description: 'Shows how a program in any language reports statistics.',
  schedule: '@hourly',
  timeout: '1m',
  command: ['sh', 'jobs/disk-usage/measure.sh'],
});
