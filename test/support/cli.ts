import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { built } from '../../src/support/install.js';

export const bin = built('cli/main.js');

/** A test's files are whole when they appear, so a command need not wait long for them. */
export const commandEnv = (env) => ({ ...process.env, TIDEMARK_SETTLE: '200ms', ...env });

/** A folder holding the given files, removed when the test ends. */
export function scratch(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'tidemark-test-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  writeFiles(root, files);
  return root;
}

/** Writes files dated a minute ago. */
export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    const past = new Date(Date.now() - 60_000);
    utimesSync(path, past, past);
  }
}

/** Runs the built command in a folder. */
export function tidemark(cwd, args, env = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: commandEnv(env), maxBuffer: 2 ** 28 };
    execFile(process.execPath, [bin, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}
