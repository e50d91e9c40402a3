import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { parseOptions } from '../../job/options.js';
import { readJson } from '../read-json.js';

const bound = z.union([z.number(), z.string().regex(/^-?\d+(\.\d+)?$/, 'expected a number')]);

const savedColumn = z.strictObject({
  name: z.string(),
  /** Absent if the column held only nulls. */
  type: z.string().optional(),
  nulls: z.boolean(),
  min: bound.optional(),
  max: bound.optional(),
  categories: z.array(z.string()).min(1).optional(),
  /** Values that some test must have. The user may take one out. */
  cover: z.array(z.string().nullable()).optional(),
});

const savedInput = z.strictObject({
  /** Columns whose range and categories say nothing, such as an id that grows. The user writes these. */
  ignore: z.array(z.string()),
  // A list, since a column may have any name.
  columns: z.array(savedColumn),
});

const savedProfile = z.strictObject({ inputs: z.record(z.string(), savedInput) });

export type SavedProfile = z.infer<typeof savedProfile>;
export type SavedInput = z.infer<typeof savedInput>;
export type SavedColumn = z.infer<typeof savedColumn>;

/** Relative to the project. */
export function profileFile(job: string): string {
  return `jobs/${job}/profile.json`;
}

export function savedInputOf(profile: SavedProfile | undefined, input: string): SavedInput | undefined {
  return profile && Object.hasOwn(profile.inputs, input) ? profile.inputs[input] : undefined;
}

export function readSavedProfile(root: string, job: string): SavedProfile | undefined {
  const file = profileFile(job);
  return existsSync(join(root, file)) ? parseOptions(savedProfile, readJson(root, file), file) : undefined;
}

export function writeSavedProfile(root: string, job: string, profile: SavedProfile): void {
  const path = join(root, profileFile(job));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, `${JSON.stringify(profile, null, 2)}\n`);
  renameSync(`${path}.new`, path);
}
