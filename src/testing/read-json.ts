import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, TidemarkError } from '../support/errors.js';

/** `file` is relative to the project. */
export function readJson(root: string, file: string, reviver?: (key: string, value: unknown) => unknown): unknown {
  const text = readFileSync(join(root, file), 'utf8').replace(/^\uFEFF/, '');
  try {
    return JSON.parse(text, reviver);
  } catch (error) {
    throw new TidemarkError(`${file}: ${messageOf(error)}`);
  }
}
