import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openStore } from '../../src/state/store.js';
import { scratch } from './cli.js';
import { manualClock } from './clock.js';

/** An empty state, closed when the test ends. `openAgain` connects to it as another process would. */
export async function openTestStore(clock = manualClock(), stateDir = join(scratch(), '.tidemark')) {
  const openAgain = async () => {
    const store = await openStore({ stateDir }, clock);
    onTestFinished(() => store.close());
    return store;
  };
  return { store: await openAgain(), clock, stateDir, openAgain };
}
