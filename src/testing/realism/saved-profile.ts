import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { parseOptions } from '../../job/options.js';
import { messageOf, TidemarkError } from '../../support/errors.js';

const bound = z.union([z.number(), z.string().regex(/^-?\d+(\.\d+)?$/, 'expected a number')]);

const savedColumn = z.strictObject({
  /** Absent if the column held only nulls. */
  type: z.string().optional(),
  nulls: z.boolean(),
  min: bound.optional(),
  max: bound.optional(),
  categories: z.array(z.string()).optional(),
  /** Values that some test must have. The user may take one out. */
  cover: z.array(z.string().nullable()).optional(),
});

const savedInput = z.strictObject({
  /** Columns whose range and categories say nothing, such as an id that grows. The user writes these. */
  ignore: z.array(z.string()),
  // A list, since a column may have any name.
  columns: z.array(z.strictObject({ name: z.string(), ...savedColumn.shape })),
});

const savedProfile = z.strictObject({ inputs: z.record(z.string(), savedInput) });

export type SavedProfile = z.infer<typeof savedProfile>;
export type SavedInput = z.infer<typeof savedInput>;
export type SavedColumn = SavedInput['columns'][number];

/** Relative to the project. */
export function profileFile(job: string): string {
  return `jobs/${job}/profile.json`;
}

export function savedInputOf(profile: SavedProfile | undefined, input: string): SavedInput | undefined {
  return profile && Object.hasOwn(profile.inputs, input) ? profile.inputs[input] : undefined;
}

export function readSavedProfile(root: string, job: string): SavedProfile | undefined {
  const file = profileFile(job);
  if (!existsSync(join(root, file))) return undefined;
  try {
    return parseOptions(savedProfile, JSON.parse(readFileSync(join(root, file), 'utf8')), file);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TidemarkError(`${file} is not JSON: ${messageOf(error)}. Mend it, or delete it and save it again.`);
  }
}

export function writeSavedProfile(root: string, job: string, profile: SavedProfile): void {
  const path = join(root, profileFile(job));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.new`, `${JSON.stringify(profile, null, 2)}\n`);
  renameSync(`${path}.new`, path);
}
