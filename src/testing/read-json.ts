import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../support/decode-text.js';
import { messageOf, TidemarkError } from '../support/errors.js';

/** `file` is relative to the project. */
export function readJson(root: string, file: string, reviver?: (key: string, value: unknown) => unknown): unknown {
  const text = decodeText(readFileSync(join(root, file)));
  try {
    return JSON.parse(text, reviver);
  } catch (error) {
    throw new TidemarkError(`${file}: ${messageOf(error)}`);
  }
}
