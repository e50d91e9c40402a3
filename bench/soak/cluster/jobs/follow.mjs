import { defineJob } from 'tidemark';

/** Is handed each slot of `tick`. */
export default defineJob({ name: 'follow', after: 'tick', run() {} });
