import { dataset, source } from 'tidemark';

/** A job that copies one source into the dataset `all`. */
export function sourceJob(generate, options = {}, rest = {}) {
  return {
    name: 'copy',
    incremental: { version: 1 },
    inputs: { rows: source(generate, options) },
    outputs: { all: dataset('all') },
    transform: ({ rows }) => ({ all: rows }),
    drift: false,
    ...rest,
  };
}

export function yielding(...pages) {
  return async function* () {
    yield* pages;
  };
}
