import { dataset, defineJob, source } from 'tidemark';
import { batches, options } from './_options.mjs';

async function* pages({ cursor = 0, signal }) {
  for (let start = 0; ; ) {
    const rows = await (await fetch(`${process.env.API_URL}/?since=${cursor}&start=${start}`, { signal })).json();
    if (rows.length === 0) return;
    start += rows.length;
    yield rows;
  }
}

export default defineJob({
  ...options,
  name: 'fetch',
  ...(process.env.SOAK_BUCKET ? { schedule: '*/20 * * * * *' } : { after: 'intake' }),
  inputs: { paged: source(pages, batches) },
  outputs: { fetched: dataset('fetched') },
  transform: ({ paged }) => ({ fetched: paged.drop('batch') }),
});
