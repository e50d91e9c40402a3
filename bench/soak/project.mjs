import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';

export const BIN = join(import.meta.dirname, '../../dist/cli/main.js');
export const DATA_JOBS = ['intake', 'rollup', 'copy', 'fetch'];
export const JOBS = [...DATA_JOBS, 'watch', 'script'];
export const INBOX_READERS = ['intake', 'watch'];

export function createProject(root, inbox, variables) {
  cpSync(join(import.meta.dirname, 'project'), root, { recursive: true });
  if (inbox) symlinkSync(inbox, join(root, 'inbox'));
  const [state, out, temp] = ['.tidemark', 'out', 'temp'].map((name) => join(root, name));
  for (const folder of [state, out, temp]) mkdirSync(folder);
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TIDEMARK_'));
  const env = { ...Object.fromEntries(inherited), ...variables, TMPDIR: temp };
  const options = { cwd: root, env, maxBuffer: 2 ** 30 };
  return {
    root,
    state,
    out,
    temp,
    env,
    tidemark: async (...args) => (await promisify(execFile)(process.execPath, [BIN, ...args], options)).stdout,
    query: (sql) => query(join(state, 'state.db'), sql),
  };
}

export function query(path, sql) {
  const database = new Database(path, { readonly: true });
  try {
    return database.prepare(sql).all();
  } finally {
    database.close();
  }
}
