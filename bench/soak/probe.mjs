// Preloaded into each run's process. It tells the soak which phase the run is in, and changes nothing.
import { openSync, writeSync } from 'node:fs';

const PHASE_OF_STAGE = { resolve: 'planning', read: 'reading', write: 'staging', export: 'exporting' };

if (process.argv[1].endsWith('/run/main.js')) {
  const { Recorder } = await import('../../dist/run/recorder.js');
  const { Rpc } = await import('../../dist/run/rpc.js');
  const pipe = openSync(process.env.SOAK_PIPE, 'r+');
  let job;
  const enter = (phase) =>
    writeSync(pipe, `${JSON.stringify({ pid: process.pid, parent: process.ppid, job, phase })}\n`);
  enter('starting');

  const { stage } = Recorder.prototype;
  Recorder.prototype.stage = function (name, work) {
    enter(PHASE_OF_STAGE[name] ?? 'transforming');
    return stage.call(this, name, work);
  };

  const { call, receive } = Rpc.prototype;
  Rpc.prototype.receive = function (message) {
    if (message.method === 'run') job = message.args[0].job;
    receive.call(this, message);
  };
  Rpc.prototype.call = async function (method, ...args) {
    if (method !== 'finish') return call.call(this, method, ...args);
    const hasData = args[0].status === 'succeeded';
    enter(hasData ? 'committing' : 'ending');
    const taken = await call.call(this, method, ...args);
    if (hasData && taken) enter('exporting');
    return taken;
  };
  process.on('exit', () => enter('exited'));
}
