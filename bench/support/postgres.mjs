import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { findProgram } from '../../test/support/find-program.mjs';

const run = promisify(execFile);
const START_LIMIT_MS = 60_000;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/**
 * A server on loopback, with its usual settings. `psql` runs one command, and gives `{ ms, stdout }`. After `halt` it
 * can `start` again with its data.
 */
export async function startPostgres() {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tidemark-postgres-')), await freePort()];
  const options = { ...serverAccount(), cwd: folder };
  if (options.uid) chownSync(folder, options.uid, options.gid);
  await run(findProgram('initdb'), ['-D', 'data', '-U', 'bench', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', ''];
  const url = `postgres://bench@127.0.0.1:${port}/postgres`;
  const psql = async (command) => {
    const began = performance.now();
    const { stdout } = await run(findProgram('psql'), [url, '-XAtq', '-c', command]);
    return { ms: performance.now() - began, stdout };
  };
  let [server, exited] = [];
  const start = async () => {
    server = spawn(findProgram('postgres'), args, { ...options, stdio: 'ignore' });
    exited = once(server, 'exit');
    const deadline = performance.now() + START_LIMIT_MS;
    while (!(await psql('select').catch(() => false))) {
      if (performance.now() > deadline) throw new Error('PostgreSQL did not start.');
      await setTimeout(100);
    }
  };
  const halt = async (signal) => {
    server.kill(signal);
    await exited;
  };
  const stop = async () => {
    await halt('SIGQUIT');
    rmSync(folder, { recursive: true, force: true });
  };
  process.once('exit', stop);
  await start();
  return { url, psql, stop, halt, start };
}
