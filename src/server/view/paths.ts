export const jobPath = (name: string): string => `/jobs/${encodeURIComponent(name)}`;
export const runPath = (runId: number): string => `/runs/${runId}`;
export const datasetPath = (name: string): string => `/datasets/${encodeURIComponent(name)}`;
export const apiPath = (path: string): string => `/api/v1${path}`;
