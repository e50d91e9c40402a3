import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { resolveLocation } from '../storage/location.js';
import { atPlace } from '../support/at-place.js';
import { parseDuration } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import { withoutPassword } from '../support/url-password.js';
import type { EnvironmentConfig } from './config.js';
import type { Project } from './project.js';

const CONFIG_FILES = ['tidemark.config.ts', 'tidemark.config.js', 'tidemark.config.mjs'];

export interface ProjectOptions {
  root?: string;
  env?: string;
  /** Where `TIDEMARK_*` variables are read from. */
  variables?: NodeJS.ProcessEnv;
  warn?(text: string): void;
}

function wholeNumber(variables: NodeJS.ProcessEnv, name: string, least: number, most: number): number | undefined {
  const text = variables[name];
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UsageError(`${name} is "${text}"; expected a whole number from ${least} to ${most}.`);
}

async function configOf(root: string, env: string, { warn }: ProjectOptions): Promise<EnvironmentConfig> {
  const file = CONFIG_FILES.map((name) => join(root, name)).find((path) => existsSync(path));
  if (!file) return {};
  const { readConfig } = await import('./read-config.js');
  return readConfig(file, env, warn);
}

/** Settles a project's settings: options beat variables, which beat the file. Creates nothing. */
export async function openProject(options: ProjectOptions = {}): Promise<Project> {
  const variables = options.variables ?? process.env;
  const root = resolve(options.root || variables.TIDEMARK_PROJECT || '.');
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) throw new UsageError(`There is no folder ${root}.`);
  const env = options.env || variables.TIDEMARK_ENV || 'production';
  const config = await configOf(root, env, options);
  const stateDir = resolve(root, variables.TIDEMARK_STATE_DIR || config.stateDir || '.tidemark');
  const publicUrl = variables.TIDEMARK_PUBLIC_URL || config.publicUrl;
  return {
    root,
    env,
    stateDir,
    datasetsRoot: resolveLocation(root, variables.TIDEMARK_DATASETS || config.datasets || join(stateDir, 'datasets')),
    host: variables.TIDEMARK_HOST || config.host || '127.0.0.1',
    // Kubernetes sets TIDEMARK_PORT to a tcp:// address in every pod beside a service named tidemark.
    port:
      (variables.TIDEMARK_PORT?.startsWith('tcp://')
        ? undefined
        : wholeNumber(variables, 'TIDEMARK_PORT', 0, 65_535)) ??
      config.port ??
      8080,
    publicUrl: publicUrl && withoutPassword(publicUrl),
    timezone: variables.TIDEMARK_TIMEZONE || config.timezone || 'UTC',
    concurrency: wholeNumber(variables, 'TIDEMARK_CONCURRENCY', 1, 10_000) ?? config.concurrency ?? 4,
    settleMs: atPlace('TIDEMARK_SETTLE', () => parseDuration(variables.TIDEMARK_SETTLE || config.settle || '2s')),
    retention: {
      runsMs: parseDuration(config.retention?.runs ?? '90d'),
      logsMs: parseDuration(config.retention?.logs ?? '14d'),
      versionsMs: parseDuration(config.retention?.versions ?? '7d'),
    },
    settings: config.settings ?? {},
    jobs: config.jobs ?? {},
    registry: { path: 'schemas', ...config.registry },
    testData: config.testData ?? {},
  };
}
