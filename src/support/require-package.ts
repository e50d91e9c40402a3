import { createRequire } from 'node:module';

/**
 * For the CommonJS packages that every run waits for. To `import` one, Node.js first scans its source for the names
 * that it exports, which takes longer than loading it.
 */
export const requirePackage: NodeJS.Require = createRequire(import.meta.url);
