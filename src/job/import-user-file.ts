import { readFileSync } from 'node:fs';
import * as tidemark from '../index.js';
import { requirePackage } from '../support/require-package.js';

const { createJiti }: typeof import('jiti') = requirePackage('jiti');

/** The default export of a user's TypeScript or JavaScript file, in which 'tidemark' is the running install. */
export async function importUserFile(file: string, overrides: Partial<typeof tidemark> = {}): Promise<unknown> {
  const virtualModules = { tidemark: { ...tidemark, ...overrides } };
  const jiti = createJiti(file, { virtualModules, moduleCache: false, interopDefault: false });
  // Node would import plain JavaScript itself, and look for 'tidemark' in the project's node_modules.
  const source = readFileSync(file, 'utf8');
  const module = await jiti.evalModule(source, { filename: file, async: true, forceTranspile: true, cache: {} });
  return (module as { default?: unknown }).default;
}
