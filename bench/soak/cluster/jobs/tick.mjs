import { dataset, defineJob, source } from 'tidemark';
import { options } from './_options.mjs';

async function* slotOf({ slot }) {
  yield [{ slot: slot.getTime() }];
}

/** Wants every slot, and leaves a row for each run that commits. */
export default defineJob({
  ...options,
  name: 'tick',
  schedule: '*/20 * * * * *',
  catchUp: 'all',
  overlap: 'queue',
  catchUpLimit: 1000,
  inputs: { now: source(slotOf) },
  outputs: { ticks: dataset('ticks') },
  transform: ({ now }) => ({ ticks: now }),
});
