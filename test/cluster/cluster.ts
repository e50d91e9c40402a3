import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { openStore } from '../../src/state/store.js';
import { systemClock } from '../../src/support/clock.js';
import { bin, scratch } from '../support/cli.js';
import { freePort } from '../support/system.js';

/** Real `serve` and `worker` processes on one database. Each has a project folder of its own, as on its own machine. */
export async function startCluster(files, variables, storeVariables = variables) {
  const store = await openStore({ stateDir: 'unused' }, systemClock, storeVariables);
  onTestFinished(() => store.close());
  let output = '';
  onTestFailed(() => console.error(output));

  const start = async (args, readyWords) => {
    const options = { cwd: scratch(files), env: { ...process.env, ...variables } };
    const port = await freePort();
    const child = spawn(process.execPath, [bin, ...args, '--port', String(port)], options);
    const exited = once(child, 'exit');
    onTestFinished(() => child.kill('SIGKILL') && exited);
    let log = '';
    child.stderr.setEncoding('utf8').on('data', (text) => {
      log += text;
      output += text.replace(/^(?=.)/gm, `${args[0]} ${child.pid}: `);
    });
    await expect.poll(() => log).toContain(readyWords);
    return {
      pid: child.pid,
      kill: (signal) => child.kill(signal),
      exited,
      log: () => log,
      fetch: (path, init) => fetch(`http://127.0.0.1:${port}${path}`, init),
    };
  };

  return {
    store,
    output: () => output,
    /** Oldest first. */
    runs: async (job) => (await listRuns(store.db, { job, limit: 1000 })).reverse(),
    startWorker: (...flags) => start(['worker', ...flags], 'Taking runs'),
    startScheduler: () => start(['serve'], 'Serving'),
  };
}
