import { defineJob, files } from 'tidemark';
import { options } from './_options.mjs';

export default defineJob({
  ...options,
  name: 'watch',
  inputs: { watched: files('inbox/*.csv', { trigger: true, settle: '500ms' }) },
});
