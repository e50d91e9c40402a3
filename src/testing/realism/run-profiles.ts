import { z } from 'zod';
import { parseOptions } from '../../job/options.js';
import { getRun, listRuns } from '../../state/runs/read-runs.js';
import type { Db } from '../../state/store.js';
import type { Profile } from '../../stats/profile-model.js';
import { codeOf, messageOf, TidemarkError, UsageError } from '../../support/errors.js';

export interface RunProfiles {
  runId: number;
  job: string;
  trigger: string;
  /** By the name of the input or output. */
  profiles: Record<string, Profile>;
}

/** Where the runs of a job are kept. */
export interface RunSource {
  /** The ids of the latest successful runs, newest first. */
  latest(job: string, limit: number): Promise<number[]>;
  get(runId: number): Promise<RunProfiles>;
}

export function stateSource(db: Db): RunSource {
  return {
    latest: async (job, limit) => (await listRuns(db, { job, status: 'succeeded', limit })).map(({ runId }) => runId),
    async get(runId) {
      const { job, trigger, details } = await getRun(db, runId);
      return { runId, job, trigger, profiles: details?.profiles ?? {} };
    },
  };
}

const ANSWER_LIMIT_MS = 30_000;

const bound = z.union([z.number(), z.string()]).optional();
const column = z.object({
  type: z.string(),
  count: z.number(),
  nulls: z.number(),
  min: bound,
  max: bound,
  categories: z.array(z.string()).optional(),
});
const profiles = z.record(z.string(), z.object({ rows: z.number(), columns: z.record(z.string(), column) }));
const run = z.object({ runId: z.int(), job: z.string(), trigger: z.string() });
const refusal = z.object({ error: z.object({ message: z.string() }) });

export function serverSource(address: string, token: string | undefined): RunSource {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new UsageError(
      '--server: expected a URL such as https://tidemark.example.com. The token goes in TIDEMARK_TOKEN.',
    );
  }
  const server = `${url.origin}${url.pathname.replace(/\/+$/, '')}`;

  async function ask<T>(path: string, shape: z.ZodType<T>): Promise<T> {
    const response = await fetch(`${server}/api/v1${path}`, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      signal: AbortSignal.timeout(ANSWER_LIMIT_MS),
    }).catch((error) => {
      // The message of a refused header would repeat the token.
      const cause = error.cause ? (codeOf(error.cause) ?? messageOf(error.cause)) : error.name;
      throw new TidemarkError(`${server} cannot be reached (${cause}). Check the address, and that it is serving.`);
    });
    const body = await response.json().catch(() => undefined);
    if (response.ok) return parseOptions(shape, body, `${server} does not answer as Tidemark does`);
    if (response.status === 401) throw new TidemarkError(`${server} wants its token. Set TIDEMARK_TOKEN to it.`);
    const reason = refusal.safeParse(body).data?.error.message ?? response.statusText;
    throw new TidemarkError(`${server} answered ${response.status}: ${reason}`);
  }

  return {
    async latest(job, limit) {
      const path = `/jobs/${encodeURIComponent(job)}/runs?status=succeeded&limit=${limit}`;
      return (await ask(path, z.object({ items: z.array(run) }))).items.map(({ runId }) => runId);
    },
    get: async (runId) => ({
      ...(await ask(`/runs/${runId}`, run)),
      profiles: await ask(`/runs/${runId}/profiles`, profiles),
    }),
  };
}
