export * from './frame/index.js';
export { type Config, defineConfig } from './job/config.js';
export type { RunContext } from './job/context.js';
export { defineJob, type Job } from './job/define-job.js';
export { param } from './job/params.js';
export { registeredSchema } from './job/registered-schema.js';
export { dataset, files, sqlite } from './job/sources.js';
export { nextRuns } from './schedule/next-runs.js';
export { PermanentError } from './support/errors.js';
