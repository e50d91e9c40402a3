// Runs the worker script named by the first argument on the six-field schedule of the second.
import Bree from 'bree';

const [path, cron] = process.argv.slice(2);
await new Bree({ root: false, logger: false, jobs: [{ name: 'tick', path, cron, hasSeconds: true }] }).start();
console.log('ready');
