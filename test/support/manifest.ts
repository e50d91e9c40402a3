/** A job as the scheduler knows it, for tests that run none of its code. */
export function manifestOf(name, overrides = {}) {
  return {
    name,
    file: `jobs/${name}.ts`,
    kind: 'function',
    timezone: 'UTC',
    killGraceMs: 10_000,
    retry: { retries: 0, delayMs: 10_000, maxDelayMs: 600_000 },
    overlap: 'skip',
    catchUp: 'latest',
    catchUpLimit: 100,
    after: [],
    labels: {},
    params: {},
    inputs: [],
    outputs: [],
    drift: { enabled: true, sensitivity: 'normal', ignore: [], bounds: {}, block: false },
    ...overrides,
  };
}
