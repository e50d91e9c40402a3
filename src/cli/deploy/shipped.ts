import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installRoot } from '../../support/install.js';

export type Edit = [find: string | RegExp, replacement: string];

/** One of the files that deploy Tidemark's own examples, with the edits that suit it to a user's project. */
export function shipped(file: string, edits: Edit[] = []): string {
  // Git may have checked it out with Windows' line ends.
  const original = readFileSync(join(installRoot, file), 'utf8').replaceAll('\r\n', '\n');
  return edits.reduce((text, [find, replacement]) => {
    const isThere = typeof find === 'string' ? text.includes(find) : text.search(find) >= 0;
    if (!isThere) throw new Error(`${file} no longer holds ${find}.`);
    return typeof find === 'string' ? text.replaceAll(find, () => replacement) : text.replace(find, () => replacement);
  }, original);
}
