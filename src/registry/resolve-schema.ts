import { inspect } from 'node:util';
import { isPlainObject } from '../schema/quote.js';
import { Schema } from '../schema/schema.js';
import { TidemarkError } from '../support/errors.js';
import type { RegistryProject } from './model.js';
import { openRegistry } from './open-registry.js';

export interface RegisteredOptions {
  /** Without one, the job follows the latest. */
  version?: number;
}

// Every run loads its job afresh, and a job's file has ten seconds to load.
const MAX_AGE_MS = 5 * 60_000;
const MAX_AGE_IF_MISSING_MS = 1000;
const LIMIT_MS = 8000;

/** A registered schema, as a job uses it. */
export function resolveSchema(project: RegistryProject, name: string, options: RegisteredOptions = {}): Schema {
  if (!isPlainObject(options) || Object.entries(options).some(([key, value]) => !isVersion(key, value))) {
    throw new TidemarkError(`registeredSchema("${name}"): expected { version: 1 }, found ${inspect(options)}.`);
  }
  const wanted = options.version as number | undefined;
  const open = (maxAgeMs: number) => openRegistry(project, { maxAgeMs, limitMs: LIMIT_MS }).used;
  const known = open(MAX_AGE_MS);
  // A job may be deployed right after the release that it needs.
  const { spec, version } = (known.has(name, wanted) ? known : open(MAX_AGE_IF_MISSING_MS)).get(name, wanted);
  return new Schema({ ...spec, registered: { name, version, pinned: wanted !== undefined } });
}

function isVersion(key: string, value: unknown): boolean {
  return key === 'version' && (value === undefined || Number.isInteger(value));
}
