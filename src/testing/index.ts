export type { CompareOptions } from '../stats/diff/model.js';
export { assertIncremental } from './assert-incremental.js';
export { assertFrameEqual, assertSchema } from './assertions.js';
export { type Builder, builder } from './builders/builder.js';
export { assertRealistic } from './realism/assert-realistic.js';
export { runJob, withSandbox } from './run-job.js';
export { runPipeline } from './run-pipeline.js';
export type { InputData, RunOptions, Sandbox, SandboxOptions, TestRun } from './sandbox/model.js';
