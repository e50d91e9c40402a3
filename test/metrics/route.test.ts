import { expect, it, onTestFinished, vi } from 'vitest';
import { openTestServer } from '../support/server.js';

it('fails a scrape, and logs why, when the state does not answer', async () => {
  const { get, store, logged } = await openTestServer();
  await get('/metrics');
  const stalled = vi.spyOn(store.db.getExecutor(), 'executeQuery').mockReturnValue(new Promise(() => {}));
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());

  const scrape = get('/metrics').then((response) => response.statusCode);
  while (stalled.mock.calls.length === 0) await new Promise(setImmediate);
  vi.advanceTimersByTime(8000);
  expect(await scrape).toBe(503);
  expect(JSON.stringify(logged)).toContain('the state did not answer in 8s');
});

it('says whether the runner schedules', async () => {
  let turning = true;
  const { get } = await openTestServer({ healthy: () => turning });
  expect((await get('/metrics')).body).toContain('\ntidemark_scheduler_healthy 1\n');
  turning = false;
  expect((await get('/metrics')).body).toContain('\ntidemark_scheduler_healthy 0\n');
});
