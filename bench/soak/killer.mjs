import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { listenToProbes } from './phases.mjs';

/** The chance of a kill each time that a run enters a phase. Some phases come once for each output. */
const CHANCES = {
  starting: 0.05,
  planning: 0.06,
  reading: 0.22,
  transforming: 0.02,
  staging: 0.17,
  committing: 0.5,
  exporting: 0.6,
  ending: 0.8,
};
/** Aimed at every time until a kill has landed there, so that even a short soak covers them. */
const NEEDED = ['reading', 'staging', 'committing', 'exporting'];
const SCHEDULER_SHARE = 0.14;
const BOOT_CHANCE = 0.25;
const BOOT_MS = 2000;
/** A job's backlog grows with each failure, and soon no run of it would live to its commit. Past this it is spared. */
const MOST_FAILURES_IN_A_ROW = 6;

/** Sends SIGKILL at a random moment of a phase, and counts the phase that the run was really in. Emits `kill`. */
export class Killer extends EventEmitter {
  isArmed = true;
  kills = 0;
  landed = Object.fromEntries(['booting', ...Object.keys(CHANCES)].map((phase) => [phase, { run: 0, scheduler: 0 }]));
  byJob = {};
  #runs = new Map();
  #lastDurations = new Map();
  #failuresInARow = new Map();
  #socket;

  constructor({ scheduler, processes, pipe, random }) {
    super();
    Object.assign(this, { scheduler, processes, random });
    this.#socket = listenToProbes(pipe, (report) => this.#enter(report));
    scheduler.on('start', () => this.#aimAtBoot());
    scheduler.on('line', (line) => line.includes('"Run ended"') && this.#noteEnd(JSON.parse(line)));
  }

  missedPhases() {
    return NEEDED.filter((phase) => this.landed[phase].run + this.landed[phase].scheduler === 0);
  }

  close() {
    this.isArmed = false;
    this.#socket.destroy();
  }

  #enter({ pid, job, phase }) {
    if (phase === 'starting') {
      this.processes.add(pid);
      this.#runs.set(pid, { pid });
    }
    const run = this.#runs.get(pid);
    const now = performance.now();
    if (run.phase) this.#lastDurations.set(`${run.job} ${run.phase}`, now - run.since);
    Object.assign(run, { job, phase, since: now });
    if (!this.missedPhases().includes(phase) && !this.random.chance(CHANCES[phase] ?? 0)) return;
    const delay = this.random.fraction() * (this.#lastDurations.get(`${job} ${phase}`) ?? 10);
    void this.#strike(run, this.random.chance(SCHEDULER_SHARE) ? 'scheduler' : 'run', delay);
  }

  #noteEnd({ job, status }) {
    const hasFailed = status === 'failed' || status === 'interrupted';
    this.#failuresInARow.set(job, hasFailed ? (this.#failuresInARow.get(job) ?? 0) + 1 : 0);
  }

  #isSpared(job, victim) {
    const failures = victim === 'run' ? [this.#failuresInARow.get(job)] : [...this.#failuresInARow.values()];
    return this.missedPhases().length === 0 && failures.some((count) => count >= MOST_FAILURES_IN_A_ROW);
  }

  async #strike(run, victim, delay) {
    await sleep(delay, undefined, { ref: false });
    await readPipe();
    if (!this.isArmed || run.isStruck || run.phase === 'exited' || !this.processes.isAlive(run.pid)) return;
    if (this.#isSpared(run.job, victim)) return;
    run.isStruck = true;
    if (!this.processes.kill(victim === 'run' ? run.pid : this.scheduler.pid)) return;
    this.#count();
    await readPipe();
    this.landed[run.phase === 'exited' ? 'ending' : run.phase][victim]++;
    if (run.job) this.byJob[run.job] = (this.byJob[run.job] ?? 0) + 1;
  }

  async #aimAtBoot() {
    const { pid } = this.scheduler;
    if (!this.random.chance(BOOT_CHANCE)) return;
    await sleep(this.random.below(BOOT_MS), undefined, { ref: false });
    if (!this.isArmed || !this.processes.kill(pid)) return;
    this.#count();
    this.landed.booting.scheduler++;
  }

  #count() {
    this.kills++;
    this.emit('kill');
  }
}

/** Two turns of the event loop, so that at least one polls for input. */
async function readPipe() {
  await new Promise(setImmediate);
  await new Promise(setImmediate);
}
