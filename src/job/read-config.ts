import { basename } from 'node:path';
import { z } from 'zod';
import { readOptionsSchema } from '../formats/read-options.js';
import { COMPATIBILITIES } from '../schema/compatibility.js';
import { found, messageOf, TidemarkError } from '../support/errors.js';
import type { EnvironmentConfig } from './config.js';
import { importUserFile } from './import-user-file.js';
import { duration, parseOptions } from './options.js';

const USUAL_ENVIRONMENTS = ['production', 'development', 'test'];

const text = z.string().min(1);
const values = z.record(z.string(), z.json());

const jobOverrides = z.strictObject({
  enabled: z.boolean().optional(),
  params: values.optional(),
  inputs: z.record(z.string(), text).optional(),
  exports: z.record(z.string(), z.array(text)).optional(),
});

const testDataSource = z.strictObject({
  source: text,
  target: text.optional(),
  description: z.string().optional(),
  sensitive: z.array(text).optional(),
  read: readOptionsSchema.optional(),
});

const registry = z
  .strictObject({
    path: text,
    git: text,
    ref: z.string().regex(/^\w[^\s:*^~?[\\]*$/, 'expected the name of a tag, a branch or a commit'),
    compatibility: z.enum(COMPATIBILITIES),
  })
  .partial();

const environment = z
  .strictObject({
    host: text,
    port: z.int().min(0).max(65_535),
    publicUrl: text,
    timezone: text,
    concurrency: z.int().min(1),
    settle: duration.optional(),
    stateDir: text,
    datasets: text,
    retention: z.strictObject({ runs: duration, logs: duration, versions: duration }).partial(),
    settings: values,
    jobs: z.record(z.string(), jobOverrides),
    registry,
    testData: z.record(z.string(), testDataSource),
  })
  .partial();

export const CONFIG_SHAPE = environment.extend({ environments: z.record(z.string(), environment).optional() });

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function merge(base: unknown, over: unknown): unknown {
  if (!isRecord(base) || !isRecord(over)) return over === undefined ? base : over;
  const keys = Object.keys({ ...base, ...over });
  return Object.fromEntries(keys.map((key) => [key, merge(base[key], over[key])]));
}

export async function readConfig(file: string, env: string, warn?: (text: string) => void): Promise<EnvironmentConfig> {
  const exported = await importUserFile(file).catch((error) => {
    throw new TidemarkError(`${basename(file)}: ${messageOf(error)}`);
  });
  if (exported === undefined) throw new TidemarkError(`${basename(file)}: write "export default defineConfig({ … })".`);
  const { environments, ...base } = parseOptions(CONFIG_SHAPE, exported, basename(file));
  if (environments && ![...USUAL_ENVIRONMENTS, ...Object.keys(environments)].includes(env)) {
    warn?.(
      `${basename(file)} has no environment "${env}" ${found(Object.keys(environments))}, so only its common values apply.`,
    );
  }
  return merge(base, environments?.[env]) as EnvironmentConfig;
}
