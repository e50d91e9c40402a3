import { expect, it } from 'vitest';
import { QueueExecutor } from '../../src/scheduler/cluster/queue-executor.js';
import { manualClock } from '../support/clock.js';

function setUp() {
  const clock = manualClock();
  const offers = [];
  const queue = { check: async () => {}, offer: async (runs) => void offers.push(runs.map(({ runId }) => runId)) };
  const executor = new QueueExecutor(queue, clock);
  const turn = (...ids) => executor.dispatch(ids.map((runId) => ({ runId }))).then(() => clock.advance(1000));
  return { clock, offers, executor, turn };
}

it('offers a run at once, and again for as long as nobody claims it', async () => {
  const { offers, turn } = setUp();
  for (const ready of [[1], [1, 2], [1, 2], [2], []]) await turn(...ready);
  expect(offers).toEqual([[1], [2], [1], [2]]);
});

it('lets no lease expire until workers have had time to renew after an outage', async () => {
  const { clock, executor, turn } = setUp();
  const sparedTurns = async () => {
    let turns = 0;
    for (; executor.isRunning() && turns < 100; turns++) await turn();
    return turns;
  };
  expect(await sparedTurns()).toBe(5);
  expect(await sparedTurns()).toBe(0);
  clock.advance(60_000);
  expect(await sparedTurns()).toBe(5);
});
