import { listJobs } from '../../state/jobs/read-jobs.js';
import { currentVariables } from '../../support/env-file.js';
import { lookUpSecret } from '../../support/secret.js';
import { digest } from '../access/digest.js';
import { isSameSecret } from '../access/session.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http-error.js';

/** A flood of wrong addresses reads the state no more often than this. */
const FRESH_MS = 1000;

interface Known {
  names: Set<string>;
  /** By the digest of an id, so that the time of a look-up tells nothing of the ids. */
  byId: Map<string, string[]>;
}

const keyOf = (id: string): string => digest(id.trim().toLowerCase());

/** Tells which job the path of a ping is for. */
export class PingAddresses {
  #known: { at: number; jobs: Promise<Known> } | undefined;

  constructor(private readonly context: ServerContext) {}

  /** Gives the job and the rest of the path. Undefined if the path starts with neither the key nor an id. */
  async find([first = '', ...rest]: string[]): Promise<{ job: string; rest: string[] } | undefined> {
    const { pingKey } = this.context;
    const { names, byId } = await this.#jobs();
    if (pingKey && isSameSecret(first, pingKey)) {
      const [job = '', ...ending] = rest;
      if (names.has(job)) return { job, rest: ending };
      throw new HttpError(404, 'No job of that name has "ping" among its options.');
    }
    const [job, other] = byId.get(keyOf(first)) ?? [];
    if (other) throw new HttpError(409, `The jobs "${job}" and "${other}" have the same id. Give each its own.`);
    return job === undefined ? undefined : { job, rest };
  }

  #jobs(): Promise<Known> {
    const now = this.context.clock.now();
    if (!this.#known || Math.abs(now - this.#known.at) >= FRESH_MS) this.#known = { at: now, jobs: this.#read() };
    return this.#known.jobs;
  }

  async #read(): Promise<Known> {
    const { store, project } = this.context;
    const jobs = (await listJobs(store.db)).flatMap(({ manifest }) => (manifest?.kind === 'ping' ? manifest : []));
    const variables = currentVariables();
    const byId = new Map<string, string[]>();
    for (const { name, pingSecret } of jobs) {
      const id = pingSecret && lookUpSecret(pingSecret, variables, project.root);
      if (id && typeof id === 'string') byId.set(keyOf(id), [...(byId.get(keyOf(id)) ?? []), name]);
    }
    return { names: new Set(jobs.map(({ name }) => name)), byId };
  }
}
