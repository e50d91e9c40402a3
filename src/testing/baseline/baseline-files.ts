import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseOptions } from '../../job/options.js';
import { readJson } from '../read-json.js';

export const RECORD = 'baseline.json';

/** What is kept beside a baseline's `inputs/` and `outputs/`. */
const baselineSchema = z.object({
  format: z.literal(1, 'it was recorded by a newer Tidemark'),
  env: z.string(),
  now: z.iso.datetime(),
  params: z.record(z.string(), z.json()),
  inputs: z.array(z.string()),
  outputs: z.array(z.string().regex(/^[\w-]+$/)),
  stats: z.record(z.string(), z.number()),
});

export type Baseline = z.infer<typeof baselineSchema>;

/** Relative to the project. */
export function baselineFolder(job: string): string {
  return join('jobs', job, 'baseline');
}

export function inputFolder(folder: string, input: string): string {
  return join(folder, 'inputs', input);
}

export function outputFile(folder: string, output: string): string {
  return join(folder, 'outputs', `${output}.parquet`);
}

export function readBaseline(root: string, job: string): Baseline | undefined {
  const file = join(baselineFolder(job), RECORD);
  return existsSync(join(root, file)) ? parseOptions(baselineSchema, readJson(root, file), file) : undefined;
}
