import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../until.mjs';
import { Aim, isExporting, PHASES } from './aim.mjs';
import { FAULTS } from './faults.mjs';

/** Without a commit of data now and then, there would be nothing to lose or double. */
const MOST_FAULTS_PER_COMMIT = 10;
/** Most faults are over before anyone gives up. Some outlast an idle transaction's 5 s, and some a lease's 15 s. */
const LENGTHS_MS = [
  ...Array(6).fill([200, 4000]),
  ...Array(2).fill([6000, 12_000]),
  ...Array(2).fill([18_000, 28_000]),
];

/** Deals faults from a shuffled deck, without waiting for one to end before the next. */
export class Tormentor {
  /** Only those that met a process, a connection or a request. */
  landed = [];
  /** The processes that were asked to stop. */
  terminated = new Set();
  #deck = [];
  #sinceCommit = 0;
  #underWay = new Set();

  constructor({ cluster, random, gapMs, longestMs, signal }) {
    Object.assign(this, { cluster, random, gapMs, longestMs, signal });
    this.aim = new Aim(cluster);
    cluster.on('phase', (run) => {
      if (isExporting(run)) this.#sinceCommit = 0;
    });
  }

  missedKinds() {
    return Object.keys(FAULTS).filter((kind) => !this.landed.some((fault) => fault.kind === kind));
  }

  /** Starts one fault, and then waits for a while. */
  async deal() {
    const { below } = this.random;
    const pick = (list) => list[below(list.length)];
    const kind = this.#draw();
    const [least, most] = FAULTS[kind].isBrief ? LENGTHS_MS[0] : pick(LENGTHS_MS);
    const { phase, withinMs } = pick(PHASES);
    const plan = {
      kind,
      phase,
      lengthMs: Math.min(this.longestMs, least + below(most - least)),
      delayMs: below(withinMs),
      scheduler: pick(this.cluster.schedulers),
      worker: pick(this.cluster.workers),
      wantsScheduler: below(3) === 0,
    };
    const fault = this.#strike(plan).finally(() => this.#underWay.delete(fault));
    this.#underWay.add(fault);
    await sleep(below(2 * this.gapMs), undefined, { signal: this.signal });
  }

  /** Lets a busy machine's jobs get somewhere. Call it between faults while there is data to commit. */
  async respite() {
    if (++this.#sinceCommit < MOST_FAULTS_PER_COMMIT) return;
    await until(() => this.#sinceCommit === 0, 8 * this.gapMs, this.signal);
    this.#sinceCommit = 0;
  }

  /** Resolves when every fault has ended. */
  async over() {
    await Promise.all(this.#underWay);
  }

  /** Kinds that have not landed yet come first, so that a short soak has them all. */
  #draw() {
    if (this.#deck.length === 0) {
      const missed = this.missedKinds();
      const cards =
        missed.length > 0 ? missed : Object.keys(FAULTS).flatMap((kind) => Array(FAULTS[kind].share).fill(kind));
      const placed = cards.map((kind) => ({ kind, place: this.random.fraction() }));
      this.#deck = placed.sort((a, b) => a.place - b.place).map(({ kind }) => kind);
    }
    return this.#deck.pop();
  }

  async #strike({ kind, phase, lengthMs, delayMs, scheduler, worker, wantsScheduler }) {
    const { cluster, terminated } = this;
    const { at, strike } = FAULTS[kind];
    const isScheduler = at === 'scheduler' || (at === 'any' && wantsScheduler);
    const run = isScheduler ? undefined : await this.aim.runEntering(phase, delayMs, 6 * this.gapMs);
    if (at === 'run' && !run) return;
    const machine = isScheduler ? scheduler : (run?.machine ?? worker);
    const time = new Date().toISOString();
    const over = sleep(lengthMs, undefined, { signal: this.signal }).catch(() => {});
    if (!(await strike({ cluster, machine, run, over, terminated }))) return;
    const fault = { time, kind, machine: machine.name, job: run?.job, phase: run?.phase, lengthMs };
    this.landed.push(fault);
    appendFileSync(join(cluster.folder, 'faults.log'), `${JSON.stringify(fault)}\n`);
  }
}
