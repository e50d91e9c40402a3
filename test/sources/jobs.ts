import { dataset, source } from 'tidemark';
import { openPipeline } from '../support/pipeline.js';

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

/** A source that gives all of its rows, whatever it is asked for. */
export async function openFeed(options, rest = {}) {
  const pipeline = await openPipeline();
  const feed = { rows: [], asked: [] };
  function* generate({ cursor }) {
    feed.asked.push(cursor);
    yield feed.rows;
  }
  const give = (rows, edits = {}, request = {}) => {
    feed.rows = rows;
    return pipeline.run(sourceJob(generate, { ...options, ...edits }, rest), request);
  };
  const counted = async (...given) => {
    const { error, status, stats } = await give(...given);
    return error?.message ?? stats['rows.records_read'] ?? status;
  };
  return { ...pipeline, asked: feed.asked, give, counted };
}
