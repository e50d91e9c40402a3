import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import type { Project } from '../../job/project.js';
import { learnSecrets, secretNamesIn } from '../../job/project-secrets.js';
import type { ProcessCalls, SupervisorCalls } from '../../run/process-protocol.js';
import type { RunHost } from '../../run/protocol.js';
import { Rpc, type RpcMessage } from '../../run/rpc.js';
import type { Clock } from '../../support/clock.js';
import { currentVariables } from '../../support/env-file.js';
import { because, TidemarkError } from '../../support/errors.js';
import { learn } from '../../support/hiding/hide.js';
import { built } from '../../support/install.js';
import { resolvesWithin } from '../../support/resolves-within.js';
import { jobEnvironment } from './job-environment.js';
import { openOutputPipes } from './output-pipes.js';
import { offerToOomKiller, sendSignal, sessionMembers } from './process-group.js';
import { RunLog } from './run-log.js';
import { newScratchPath, removeScratch } from './scratch.js';
import { watchGroup } from './watchdog.js';

const OUTPUT_WAIT_MS = 500;

/** A child that can load a job and run it once, as the leader of its own process group. */
export class RunProcess {
  readonly log: RunLog;
  readonly rpc: Rpc<ProcessCalls>;
  /** Resolves when the child can take calls without delay. It never rejects. */
  readonly started: Promise<unknown>;
  readonly exited: Promise<void>;
  /** Resolves when the child has ended, and so has every process that shares its output. */
  readonly outputClosed: Promise<unknown>;
  /** False once the child has ended, or is about to. */
  isAlive = true;
  readonly #child: ChildProcess;
  readonly #output: Readable[];
  readonly #scratch: string;
  readonly #variables = currentVariables();
  readonly #unwatch: (() => void) | undefined;
  #destroyed: Promise<void> | undefined;

  constructor(project: Project, clock: Clock, scratch = newScratchPath(project.stateDir)) {
    const { child, stdout, stderr } = spawnMain(project.root, this.#variables);
    this.#child = child;
    this.#unwatch = child.pid ? watchGroup(child.pid) : undefined;
    if (child.pid) offerToOomKiller(child.pid);
    this.#scratch = scratch;
    this.log = new RunLog(clock);
    this.#output = [stdout, stderr].filter((stream) => stream !== null);
    stdout?.setEncoding('utf8').on('data', (piece: string) => this.log.write('stdout', piece));
    stderr?.setEncoding('utf8').on('data', (piece: string) => this.log.write('stderr', piece));
    // A message to a child that has died is lost, and its exit tells why.
    this.rpc = new Rpc((message) => child.connected && child.send(message, () => {}));
    child.on('message', (message) => this.rpc.receive(message as RpcMessage));
    this.serve({});
    this.exited = this.#whenExited();
    this.outputClosed = Promise.allSettled([this.exited, ...this.#output.map((stream) => once(stream, 'close'))]);
    const secretNames = secretNamesIn(project.root);
    learnSecrets(secretNames, this.#variables, project.root);
    this.started = this.rpc.call('start', project, this.#scratch, secretNames).catch(() => {});
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** False once `.env` has been edited. */
  get isCurrent(): boolean {
    return isDeepStrictEqual(this.#variables, currentVariables());
  }

  /** Answers the child's calls with the host's methods. */
  serve(host: Partial<RunHost>): void {
    const crashed: SupervisorCalls['crashed'] = async ({ message, stack }) =>
      this.#fail(Object.assign(new Error(message), { stack }));
    this.rpc.local = { ...host, crashed, learn: async (value: string, name?: string) => learn(value, name) };
  }

  signalGroup(signal: NodeJS.Signals): void {
    if (this.pid) sendSignal(-this.pid, signal);
  }

  /** Kills the group, and any group that a program such as `timeout` split off from it. */
  killSession(): void {
    this.signalGroup('SIGKILL');
    for (const pid of this.pid ? sessionMembers(this.pid) : []) sendSignal(pid, 'SIGKILL');
  }

  /** Kills whatever is left of the group, delivers the rest of its log and removes its temporary files. */
  destroy(): Promise<void> {
    this.#destroyed ??= this.#destroy();
    return this.#destroyed;
  }

  async #destroy(): Promise<void> {
    this.isAlive = false;
    this.signalGroup('SIGKILL');
    if (this.pid && !(await resolvesWithin(this.outputClosed, OUTPUT_WAIT_MS))) {
      this.killSession();
      // A daemon in a session of its own may hold the output open for ever.
      await resolvesWithin(this.outputClosed, OUTPUT_WAIT_MS);
    }
    this.#unwatch?.();
    for (const stream of this.#output) stream.destroy();
    this.log.drain();
    await removeScratch(this.#scratch);
  }

  #whenExited(): Promise<void> {
    return new Promise((resolve) => {
      const end = (message: string): void => {
        this.#fail(because('crash', new TidemarkError(message)));
        resolve();
      };
      this.#child.on('error', (error) => end(`The job's process could not be started: ${error.message}`));
      this.#child.on('exit', (code, signal) => {
        this.isAlive = false;
        // Its last message may be read after its exit is reported.
        setImmediate(end, describeExit(code, signal));
      });
    });
  }

  #fail(error: Error): void {
    this.isAlive = false;
    this.rpc.close(error);
  }
}

function spawnMain(
  cwd: string,
  variables: NodeJS.ProcessEnv,
): Pick<ChildProcess, 'stdout' | 'stderr'> & { child: ChildProcess } {
  const [out, err] = openOutputPipes();
  try {
    const child = spawn(process.execPath, [built('run/main.js')], {
      cwd,
      env: jobEnvironment(variables),
      detached: true,
      stdio: ['ignore', out?.writer ?? 'pipe', err?.writer ?? 'pipe', 'ipc'],
      serialization: 'advanced',
    });
    // With no descriptors left, Node sets no streams at all.
    return { child, stdout: out?.reader ?? child.stdout ?? null, stderr: err?.reader ?? child.stderr ?? null };
  } finally {
    for (const pipe of [out, err]) if (pipe) closeSync(pipe.writer);
  }
}

function describeExit(code: number | null, signal: NodeJS.Signals | null): string {
  if (signal === null) {
    return `The job's process exited with code ${code} before it was done. A job must return or throw, not call process.exit().`;
  }
  const hint = signal === 'SIGKILL' || signal === 'SIGABRT' ? ' It may have run out of memory.' : '';
  return `The job's process was killed by ${signal}.${hint}`;
}
