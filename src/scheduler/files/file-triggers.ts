import { readsFiles } from '../../job/inputs/table.js';
import { isRunnable } from '../../state/jobs/job-state.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import { messageOf } from '../../support/errors.js';
import type { Services } from '../services.js';
import { FileWatch } from './file-watch.js';

const PAUSE_MS = 1000;

/** Watches the inputs of every job that runs when a file arrives. */
export class FileTriggers {
  #watches: Map<string, FileWatch> | undefined;
  readonly #looking = new Set<string>();
  readonly #errors = new Map<string, string>();

  constructor(
    private readonly services: Services,
    private readonly onQueued: () => void,
  ) {}

  /** The jobs have changed. */
  reset(): void {
    this.#watches = undefined;
  }

  /** Gives the time to wait before the next check. */
  async check(): Promise<number> {
    this.#watches ??= await this.#createWatches();
    for (const [job, watch] of this.#watches) {
      if (this.#looking.has(job) || !watch.isDue(this.services.store.now())) continue;
      const look = this.#look(job, watch);
      // A bucket that does not answer must not hold up the other jobs.
      if (!watch.isRemote) await look;
    }
    return PAUSE_MS;
  }

  async #createWatches(): Promise<Map<string, FileWatch>> {
    const watches = new Map<string, FileWatch>();
    for (const { name, manifest } of (await listJobs(this.services.store.db)).filter(isRunnable)) {
      const inputs = manifest.inputs.filter((input) => readsFiles(input) && input.trigger);
      if (inputs.length > 0) watches.set(name, new FileWatch(this.services, name, inputs));
    }
    return watches;
  }

  async #look(job: string, watch: FileWatch): Promise<void> {
    this.#looking.add(job);
    try {
      if (await watch.look()) this.onQueued();
      this.#errors.delete(job);
    } catch (cause) {
      const error = messageOf(cause);
      if (this.#errors.get(job) !== error)
        this.services.logger.warn({ job, error }, 'The input files cannot be listed');
      this.#errors.set(job, error);
    }
    this.#looking.delete(job);
  }
}
