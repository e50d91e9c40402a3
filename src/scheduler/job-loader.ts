import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { ProjectJobs } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import { sourceFilesIn } from '../job/source-files.js';
import { adoptJobs } from './adopt-jobs.js';
import { loadJobs } from './load-jobs.js';
import type { Services } from './services.js';

const LEAST_PAUSE_MS = 2000;
/** Looking takes at most this share of a core, however many files there are. */
const MOST_LOAD = 0.002;
const LONGEST_PAUSE_MS = 15_000;
/** The cause of a broken job may lie in a file that is not watched, or may pass. */
const RETRY_BROKEN_MS = 60_000;

/** Keeps the state's jobs in step with the project's files. It polls: mounted folders often send no events. */
export class JobLoader {
  #stamps = '';
  #retryAt = Number.POSITIVE_INFINITY;
  #errors = new Set<string>();

  constructor(private readonly services: Services) {}

  async load(): Promise<ProjectJobs> {
    const { project, store, logger } = this.services;
    const stamps = stampsOf(project);
    const found = await loadJobs(project);
    await store.transaction(async (tx) => {
      await adoptJobs(tx, found, store.now());
      // Mended code may cope with the files that failed before.
      if (stamps !== this.#stamps) await tx.updateTable('jobs').set({ offered_files: null }).execute();
    });
    for (const { name, error } of found.broken) {
      if (!this.#errors.has(error)) logger.error({ job: name, error }, 'The job does not load');
    }
    if (stamps !== this.#stamps) logger.info({ jobs: found.jobs.length, broken: found.broken.length }, 'Jobs loaded');
    this.#stamps = stamps;
    this.#errors = new Set(found.broken.map((job) => job.error));
    this.#retryAt = found.broken.length > 0 ? store.now() + RETRY_BROKEN_MS : Number.POSITIVE_INFINITY;
    return found;
  }

  async reloadIfChanged(): Promise<{ changed: boolean; pauseMs: number }> {
    const began = performance.now();
    const edited = stampsOf(this.services.project) !== this.#stamps;
    const pauseMs = Math.min(LONGEST_PAUSE_MS, Math.max(LEAST_PAUSE_MS, (performance.now() - began) / MOST_LOAD));
    const broken = this.#errors.size;
    if (edited || this.services.store.now() >= this.#retryAt) await this.load();
    return { changed: edited || this.#errors.size !== broken, pauseMs };
  }
}

function stampsOf({ root, registry }: Project): string {
  const sources = [join(root, 'jobs'), resolve(root, registry.path)].flatMap((folder) => sourceFilesIn(folder));
  // A job's file may read variables as it loads.
  return [...sources, join(root, '.env')].map(stampOf).join('\n');
}

function stampOf(path: string): string {
  const file = statSync(path, { throwIfNoEntry: false });
  return `${path} ${file?.size} ${file?.mtimeMs} ${file?.ctimeMs}`;
}
