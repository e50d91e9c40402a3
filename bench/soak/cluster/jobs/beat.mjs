import { defineJob } from 'tidemark';

/** The default policies, and no retries: most of its slots end as a record. */
export default defineJob({ name: 'beat', schedule: '*/2 * * * * *', command: ['sleep', '7'] });
