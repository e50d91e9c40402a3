import { expect, it } from 'vitest';
import { Routine } from '../../src/scheduler/routine.js';
import { manualClock } from '../support/clock.js';

it('goes on after turns that fail, and logs the outage once', async () => {
  const clock = manualClock();
  const logged = [];
  const logger = { info: (message) => logged.push(message), error: (_, message) => logged.push(message) };
  let turns = 0;
  const routine = new Routine({ clock, logger }, 'Counting', async () => {
    if (++turns < 3) throw new Error('database is locked');
    return 86_400_000;
  });
  routine.start();
  await expect.poll(() => clock.advance(1000) ?? turns).toBe(3);
  routine.wake();
  await expect.poll(() => turns).toBe(4);
  await routine.stop();
  expect(logged).toEqual(['Counting failed; it keeps trying', 'Counting works again']);
});

it('turns unhealthy while turns keep failing, and says so again from time to time', async () => {
  const clock = manualClock();
  const logged = [];
  const logger = { info: () => {}, error: (_, message) => logged.push(message) };
  let isBroken = true;
  const routine = new Routine({ clock, logger }, 'Counting', async () => {
    if (isBroken) throw new Error('permission denied');
    return 1000;
  });
  routine.start();
  await expect.poll(() => logged).toHaveLength(1);
  expect(routine.isHealthy()).toBe(true);
  clock.advance(300_000);
  expect(routine.isHealthy()).toBe(false);
  await expect.poll(() => logged).toHaveLength(2);
  isBroken = false;
  await expect.poll(() => clock.advance(1000) ?? routine.isHealthy()).toBe(true);
  await routine.stop();
});
