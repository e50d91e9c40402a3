import type { RegistrySettings } from '../registry/model.js';
import type { Json } from '../support/json.js';
import type { JobOverrides, TestDataSource } from './project.js';

export interface EnvironmentConfig {
  host?: string;
  port?: number;
  /** Where people reach the page; alerts link to it. */
  publicUrl?: string;
  /** For jobs that name no zone. UTC by default. */
  timezone?: string;
  /** The most runs at once on one machine. */
  concurrency?: number;
  /** For the inputs that have no `settle` of their own. 2 seconds by default. */
  settle?: string;
  stateDir?: string;
  /** The folder or `s3://` URL that holds the datasets. */
  datasets?: string;
  retention?: { runs?: string; logs?: string; versions?: string };
  /** Your own values, given to jobs as `ctx.settings`. */
  settings?: Record<string, Json>;
  jobs?: Record<string, JobOverrides>;
  registry?: Partial<RegistrySettings>;
  testData?: Record<string, TestDataSource>;
}

export interface Config extends EnvironmentConfig {
  /** Values that replace the ones above in one environment. Objects are merged key by key. */
  environments?: Record<string, EnvironmentConfig>;
}

/** Types the default export of `tidemark.config.ts`. */
export function defineConfig(config: Config): Config {
  return config;
}
