import { readFileSync } from 'node:fs';
import * as tidemark from '../index.js';
import { createTranspiler } from './transpile.js';
import { showTrueLines } from './true-lines.js';

/** The default export of a user's TypeScript or JavaScript file, in which 'tidemark' is the running install. */
export async function importUserFile(file: string, overrides: Partial<typeof tidemark> = {}): Promise<unknown> {
  showTrueLines();
  const jiti = createTranspiler(file, { virtualModules: { tidemark: { ...tidemark, ...overrides } } });
  // Node would import plain JavaScript itself, and look for 'tidemark' in the project's node_modules.
  const source = readFileSync(file, 'utf8');
  const module = await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true, cache: {} });
  return (module as { default?: unknown }).default;
}
