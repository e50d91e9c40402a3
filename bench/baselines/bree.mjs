// Runs the worker script named by the first argument on the six-field schedule of the second.
import { appendFileSync } from 'node:fs';
import Bree from 'bree';

/** Bree's timer keeps the fraction of a second at which it was set, so the time that it fired is noted as the slot. */
class NotingBree extends Bree {
  async run(name) {
    const fired = Date.now();
    await super.run(name);
    appendFileSync('bree-slots.txt', `${fired} `);
  }
}

const [path, cron] = process.argv.slice(2);
await new NotingBree({ root: false, logger: false, jobs: [{ name: 'tick', path, cron, hasSeconds: true }] }).start();
console.log('ready');
