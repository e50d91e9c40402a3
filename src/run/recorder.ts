import { format } from 'node:util';
import type { JobLog } from '../job/context.js';
import { PermanentError, TidemarkError } from '../support/errors.js';
import type { FailureReason } from '../support/failure-reason.js';
import { MOST_REPORTED_STATS } from '../support/limits.js';
import type { LogLevel } from './process-protocol.js';
import type { Intake, RunDetails } from './protocol.js';
import { isStatName } from './stats-file.js';

const MOST_NOTES = 50;

/** The stages of a run, each with what a failure in it means. */
const STAGES = {
  resolve: 'input',
  read: 'input',
  transform: 'error',
  validate: 'output',
  write: 'output',
  export: 'export',
} as const satisfies Record<string, FailureReason>;

type Stage = keyof typeof STAGES;

/** Collects what a run has to tell, so that a failed run reports all that it learned before it failed. */
export class Recorder {
  readonly stats = new Map<string, number>();
  readonly arrived: string[] = [];
  readonly intake: Intake[] = [];
  readonly details: RunDetails = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
  readonly log: JobLog;
  #reported = 0;
  #thrown: { error: unknown; stage: Stage } | undefined;

  constructor(write: (level: LogLevel, message: string) => void) {
    const at =
      (level: LogLevel) =>
      (...values: unknown[]): void =>
        write(level, format(...values));
    this.log = Object.assign(at('info'), {
      debug: at('debug'),
      info: at('info'),
      warn: at('warn'),
      error: at('error'),
    });
  }

  stat(name: string, value: number | bigint): void {
    if (!isStatName(name)) {
      throw new PermanentError(`${JSON.stringify(name)} cannot name a statistic. Use 1 to 200 characters on one line.`);
    }
    if (typeof value !== 'bigint' && !Number.isFinite(value)) {
      throw new PermanentError(`Statistic "${name}" is ${format('%O', value)}; expected a finite number.`);
    }
    if (!this.stats.has(name) && ++this.#reported > MOST_REPORTED_STATS) {
      throw new PermanentError(
        `A run reports at most ${MOST_REPORTED_STATS} statistics. Keep data values out of their names.`,
      );
    }
    this.stats.set(name, Number(value));
  }

  /** For Tidemark's own statistics, whose names come from columns. */
  addStats(stats: Record<string, number>): void {
    for (const [name, value] of Object.entries(stats)) this.stats.set(name, value);
  }

  note(text: string): void {
    const { notes } = this.details;
    this.log.warn(text);
    if (notes.length < MOST_NOTES) notes.push(text);
    else notes[MOST_NOTES] = 'Further notes are in the log.';
  }

  /** Why a run that ends with this error has failed. */
  reasonFor(error: unknown): FailureReason | undefined {
    const own = error instanceof TidemarkError ? error.reason : undefined;
    return own ?? (this.#thrown && this.#thrown.error === error ? STAGES[this.#thrown.stage] : undefined);
  }

  /** Adds the time that the work takes to a stage's total, less that of any stage within it. */
  async stage<T>(name: Stage, work: () => T | Promise<T>): Promise<T> {
    const uncounted = (): number =>
      Object.values(this.details.stages).reduce((left, seconds) => left - seconds, performance.now() / 1000);
    const start = uncounted();
    try {
      return await work();
    } catch (error) {
      // The innermost stage meets an error first.
      if (this.#thrown?.error !== error) this.#thrown = { error, stage: name };
      throw error;
    } finally {
      this.details.stages[name] = (this.details.stages[name] ?? 0) + uncounted() - start;
    }
  }
}
