import { serial } from './api/paging.js';
import { object, text } from './api/shape.js';

// PostgreSQL answers a NUL in text with an error, not with "no such row".
export const name = text({ pattern: '^[^\\x00]*$' });

export const jobParams = object({ job: name });
export const runParams = object({ runId: serial() });
export const datasetParams = object({ dataset: name });
