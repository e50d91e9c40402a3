import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, TidemarkError } from '../../support/errors.js';

const SHORTEST = 16;

/** The given key, or one that is made on first use and kept, so that downloads of different days agree. */
export function maskKey(stateDir: string, given: string | undefined): string {
  const file = join(stateDir, 'mask.key');
  const key = given || keptKey(stateDir, file);
  if (key.length >= SHORTEST) return key;
  throw new TidemarkError(
    `${given ? 'TIDEMARK_MASK_KEY' : file} is too short to keep values secret. Use ${SHORTEST} or more random characters.`,
  );
}

function keptKey(stateDir: string, file: string): string {
  mkdirSync(stateDir, { recursive: true });
  try {
    writeFileSync(file, randomBytes(32).toString('hex'), { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  return readFileSync(file, 'utf8').trim();
}
