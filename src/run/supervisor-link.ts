import { setImmediate } from 'node:timers/promises';
import { shareLearning } from '../support/hiding/hide.js';
import { setBlocking } from '../support/set-blocking.js';
import { LOG_MARK, type LogLevel, type ProcessCalls, type SupervisorCalls } from './process-protocol.js';
import type { RunHost } from './protocol.js';
import { Rpc, type RpcMessage } from './rpc.js';
import { toRunError } from './run-error.js';

export interface SupervisorLink {
  host: RunHost;
  log(level: LogLevel, message: string): void;
  /** Ends the process after the answer to the current call, whatever timers and sockets the job left open. */
  exitOnceAnswered(): void;
}

/** The run's side of its connection to the process that started it. */
export function connectSupervisor(calls: ProcessCalls): SupervisorLink {
  const send = process.send?.bind(process);
  if (!send) throw new Error('This program is started by Tidemark, once for each run.');
  // Libraries that find `process.send` take their parent for a process manager, and talk to it.
  process.send = undefined;

  let isLastAnswer = false;
  const rpc = new Rpc<SupervisorCalls>((message) => {
    const exits = isLastAnswer && message.kind !== 'call';
    send(message, () => exits && process.exit());
  });
  rpc.local = calls;
  shareLearning((...secret) => void rpc.call('learn', ...secret));
  process.on('message', (message) => rpc.receive(message as RpcMessage));
  process.on('disconnect', () => process.exit(1));
  process.on('uncaughtException', (error) => {
    const last = toRunError(error, 'the job');
    void rpc
      .call('crashed', { ...last, message: `Nothing caught this error: ${last.message}` })
      .finally(() => process.exit(1));
  });

  return {
    host: hostOver(rpc),
    log: blockingLog(),
    exitOnceAnswered: () => {
      isLastAnswer = true;
    },
  };
}

function hostOver(rpc: Rpc<SupervisorCalls>): RunHost {
  return {
    jobData: (...args) => rpc.call('jobData', ...args),
    version: (...args) => rpc.call('version', ...args),
    files: (...args) => rpc.call('files', ...args),
    appendedFiles: (...args) => rpc.call('appendedFiles', ...args),
    reserve: (...args) => rpc.call('reserve', ...args),
    markExported: (...args) => rpc.call('markExported', ...args),
    pastDeliveries: (...args) => rpc.call('pastDeliveries', ...args),
    firstAttemptAt: () => rpc.call('firstAttemptAt'),
    finish: async (report) => {
      // A rejection that the job left unhandled surfaces now, and so fails the run before it is recorded.
      await setImmediate();
      return rpc.call('finish', report);
    },
  };
}

function blockingLog(): SupervisorLink['log'] {
  // Node would queue output without limit in a job that never yields, and lose the queue if the job exits.
  for (const stream of [process.stdout, process.stderr]) setBlocking(stream, true);
  const write = process.stdout.write.bind(process.stdout);
  return (level, message) => {
    const start = `${LOG_MARK}${level} `;
    write(`${start}${message.replace(/\r\n?|\n/g, `\n${start}`)}\n`);
  };
}
