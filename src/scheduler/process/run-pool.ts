import type { JobManifest } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import type { RunHost, RunRequest } from '../../run/protocol.js';
import type { Clock } from '../../support/clock.js';
import { cgroupGauge, type MemoryGauge } from './cgroup.js';
import { limitLoading } from './limit-loading.js';
import { MemoryGuard } from './memory-guard.js';
import { RunProcess } from './run-process.js';
import { sweepScratch } from './scratch.js';
import { ABORTED, failure, type RunEnd, type RunOptions, supervise } from './supervise.js';

export type { RunEnd };

export interface RunPoolOptions {
  project: Project;
  clock: Clock;
  /** Keep a process started for whichever job runs next. */
  keepSpare: boolean;
  /** Measures the container that the runs share. */
  gauge?: MemoryGauge;
}

interface Prepared {
  child: RunProcess;
  expiry: NodeJS.Timeout;
}

const PREPARED_FOR_MS = 30_000;
/** Keeps a new spare from competing with the run that took the last one, and a dying one from spinning. */
const SPARE_DELAY_MS = 500;

/** Starts processes ahead of the runs that need them. No process serves two runs. */
export class RunPool {
  readonly #options: RunPoolOptions;
  readonly #all = new Set<RunProcess>();
  readonly #prepared = new Map<string, Prepared>();
  readonly #swept: Promise<void>;
  readonly #memoryGuard: MemoryGuard;
  #spare: RunProcess | undefined;
  #spareTimer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(options: RunPoolOptions) {
    this.#options = options;
    this.#memoryGuard = new MemoryGuard(options.gauge ?? cgroupGauge());
    this.#swept = sweepScratch(options.project.stateDir);
    this.#replaceSpare(0);
  }

  /** Has a process load the job now, for a run that is about to start. Any fault is left for that run to report. */
  prepare(job: string): void {
    if (this.#isClosed || this.#prepared.has(job) || this.#prepared.size >= this.#options.project.concurrency) return;
    try {
      this.#reserve(job)
        .rpc.call('prepare', job)
        .catch(() => {});
    } catch {}
  }

  /** The job's manifest, from the process that its next run will use. */
  async describe(job: string): Promise<JobManifest> {
    const child = this.#reserve(job);
    await child.started;
    return limitLoading(child.rpc.call('prepare', job));
  }

  /** Resolves once the run's whole process group is gone and its log is delivered. It never rejects. */
  async run(request: RunRequest, manifest: JobManifest, host: RunHost, options: RunOptions): Promise<RunEnd> {
    if (this.#isClosed || options.signal.aborted) return ABORTED;
    try {
      const child = this.#take(request.job);
      const around = { clock: this.#options.clock, memoryGuard: this.#memoryGuard };
      const end = await supervise(child, { ...options, ...around, request, manifest, host });
      this.#all.delete(child);
      return end;
    } catch (error) {
      return failure(error);
    }
  }

  /** Drops the processes that were started ahead, since they may hold code that has changed. */
  reload(): void {
    for (const job of this.#prepared.keys()) void this.#discard(this.#takePrepared(job));
    void this.#discard(this.#takeSpare());
  }

  /** Kills every process, those of unfinished runs too. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#spareTimer);
    for (const job of this.#prepared.keys()) this.#takePrepared(job);
    await Promise.all([this.#swept, ...[...this.#all].map((child) => this.#discard(child))]);
  }

  #reserve(job: string): RunProcess {
    const child = this.#take(job);
    const expiry = setTimeout(() => this.#discard(this.#takePrepared(job)), PREPARED_FOR_MS);
    this.#prepared.set(job, { child, expiry });
    return child;
  }

  #take(job: string): RunProcess {
    const child = this.#takePrepared(job) ?? this.#takeSpare();
    if (child?.isAlive && child.isCurrent) return child;
    void this.#discard(child);
    return this.#start();
  }

  #takePrepared(job: string): RunProcess | undefined {
    const prepared = this.#prepared.get(job);
    this.#prepared.delete(job);
    clearTimeout(prepared?.expiry);
    return prepared?.child;
  }

  #takeSpare(): RunProcess | undefined {
    const spare = this.#spare;
    this.#spare = undefined;
    this.#replaceSpare(SPARE_DELAY_MS);
    return spare;
  }

  #replaceSpare(delayMs: number): void {
    if (!this.#options.keepSpare || this.#isClosed || this.#spareTimer) return;
    this.#spareTimer = setTimeout(() => {
      this.#spareTimer = undefined;
      try {
        this.#spare = this.#start();
      } catch {
        // The system has no room for a process just now.
        this.#replaceSpare(SPARE_DELAY_MS);
      }
    }, delayMs);
  }

  #start(): RunProcess {
    const child = new RunProcess(this.#options.project, this.#options.clock);
    this.#all.add(child);
    void child.exited.then(() => this.#dropIfIdle(child));
    return child;
  }

  #dropIfIdle(dead: RunProcess): void {
    if (this.#spare === dead) void this.#discard(this.#takeSpare());
    for (const [job, { child }] of this.#prepared) if (child === dead) void this.#discard(this.#takePrepared(job));
  }

  async #discard(child: RunProcess | undefined): Promise<void> {
    if (!child) return;
    await child.destroy();
    this.#all.delete(child);
  }
}
