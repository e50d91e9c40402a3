import { defineJob, files } from 'tidemark';
import { options, stored } from './_options.mjs';

export default defineJob({
  ...options,
  name: 'watch',
  inputs: { watched: files(stored('inbox/*.csv'), { trigger: true, settle: '500ms' }) },
});
