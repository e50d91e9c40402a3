import { setTimeout as sleep } from 'node:timers/promises';

/** The phases that faults wait for, each with about the time that it lasts. */
export const PHASES = [
  { phase: 'planning', withinMs: 300 },
  { phase: 'reading', withinMs: 300 },
  { phase: 'staging', withinMs: 300 },
  { phase: 'committing', withinMs: 5 },
  { phase: 'committing', withinMs: 50 },
  { phase: 'exporting', withinMs: 300 },
  { phase: 'exporting', withinMs: 1500 },
];

/** Other jobs pass through this phase too, but have no exports. */
export const isExporting = ({ job, phase }) => phase === 'exporting' && ['intake', 'rollup', 'copy'].includes(job);

/** Finds each fault a run. One that enters a phase goes to the fault that has waited longest for it. */
export class Aim {
  #waiting = new Set();

  constructor(cluster) {
    this.cluster = cluster;
    cluster.on('phase', (run) => {
      if (run.phase === 'exporting' && !isExporting(run)) return;
      const first = [...this.#waiting].find(({ phase }) => phase === run.phase);
      if (this.#waiting.delete(first)) first.resolve(run);
    });
  }

  /** A run that entered the phase `delayMs` ago, or the newest run if none enters it in time. */
  async runEntering(phase, delayMs, limitMs) {
    const waiter = { phase };
    const entered = new Promise((resolve) => this.#waiting.add(Object.assign(waiter, { resolve })));
    const aimed = await Promise.race([entered, sleep(limitMs)]);
    this.#waiting.delete(waiter);
    await sleep(delayMs);
    const runs = this.cluster.runs();
    return runs.find(({ pid }) => pid === aimed?.pid) ?? runs.at(-1);
  }
}
