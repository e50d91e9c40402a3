import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Jiti, JitiOptions } from 'jiti';
import { privateFolder } from '../support/private-folder.js';
import { requirePackage } from '../support/require-package.js';

const { createJiti }: typeof import('jiti') = requirePackage('jiti');

/** The name that V8 has for a file's transpiled code. It tells that code from a test runner's copy of the same file. */
export function transpiledName(file: string): string {
  // V8 ignores a name that holds a quote.
  return pathToFileURL(file).href.replaceAll("'", '%27');
}

export function createTranspiler(file: string, options: JitiOptions = {}): Jiti {
  // The cache holds users' code, and what it holds is run. jiti's own is open to every user of the machine.
  const fsCache = privateFolder('tidemark-code') ?? false;
  const jiti = createJiti(file, { fsCache, moduleCache: false, interopDefault: false, sourceMaps: true, ...options });
  const { transform } = jiti.options;
  jiti.options.transform = (given) => ({
    code: `${transform?.(given).code}\n//# sourceURL=${transpiledName(given.filename ?? file)}\n`,
  });
  return jiti;
}

export function isTypeScript(file: string): boolean {
  return /\.[cm]?ts$/.test(file);
}

/** A file as JavaScript, followed by its source map. It is not run. */
export function transpile(file: string): string {
  const source = readFileSync(file, 'utf8');
  return createTranspiler(file).transform({ filename: file, source, ts: isTypeScript(file), async: true });
}
