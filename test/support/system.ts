import { createServer } from 'node:net';
import { describe, it } from 'vitest';
import { findProgram } from './find-program.mjs';

export { findProgram };

/** A suite that needs system programs. Without them it is skipped, or fails when `CI=true`. */
export function describeWith(programs, title, body) {
  const missing = programs.filter((name) => !findProgram(name));
  if (missing.length === 0) return describe(title, body);
  if (process.env.CI !== 'true') return describe.skip(`${title} (needs ${missing.join(', ')})`, () => it('skipped'));
  return it(title, () => {
    throw new Error(`Not installed: ${missing.join(', ')}. With CI=true a skipped suite is a failure.`);
  });
}

export function freePort() {
  return new Promise((resolve, reject) => {
    const server = createServer().on('error', reject);
    server.listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}
