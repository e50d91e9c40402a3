import { frame } from 'tidemark';
import { assertFrameEqual, runJob } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job, { state, store } from './job.js';
import { addStateName } from './steps.js';

const stores = 'jobs/state-names/sample/stores.csv';
const names = async (inputs) => {
  const { outputs } = await runJob(job, { inputs: { stores, ...inputs } });
  return (await outputs.named.sort('store').collect()).map((row) => row.state_name);
};

it('matches null to null, and keeps a store whose state is unknown', async () => {
  const states = frame([{ code: null, state_name: 'Nowhere' }], state);
  const rows = frame(
    [
      { store: 'a', state: null },
      { store: 'b', state: 'ZZ' },
    ],
    store,
  );
  await assertFrameEqual(rows.pipe(addStateName(states)), [
    { store: 'a', state: null, state_name: 'Nowhere' },
    { store: 'b', state: 'ZZ', state_name: null },
  ]);
});

it("takes the look-up table from the test environment's settings", async () => {
  expect(await names({})).toEqual(['California', null, 'Online only', null, null]);
});

it('takes it from another path', async () => {
  const states = 'jobs/state-names/sample/states.csv';
  expect(await names({ states })).toEqual(['California', 'New York', 'Online only', null, 'Texas']);
});

it('takes it from a frame', async () => {
  const states = frame([{ code: 'PR', state_name: 'Puerto Rico' }], state);
  expect(await names({ states })).toEqual([null, null, null, 'Puerto Rico', null]);
});
