import { setTimeout as sleep } from 'node:timers/promises';

/** Whether the condition came true in time. */
export async function until(condition, limitMs, signal, pauseMs = 100) {
  for (const end = Date.now() + limitMs; Date.now() < end; await sleep(pauseMs, undefined, { signal })) {
    if (await condition()) return true;
  }
  return false;
}
