import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { findProgram, freePort } from './system.js';

export const POSTGRES_PROGRAMS = ['initdb', 'postgres'];
export const PASSWORD = 'seven-secret-herrings';

/** PostgreSQL refuses to run as root. */
function serverAccount() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

export async function query(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(text).finally(() => client.end());
}

/** A transaction that has run the statement, and stays open until the test ends it, or ends. */
export async function holdOpen(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`begin isolation level repeatable read; ${text}`);
  return client;
}

/** Another way to the same database, whose open connections can be cut or silenced. New ones go on working. */
export async function proxyTo(url) {
  const { port } = new URL(url);
  const sockets = [];
  const server = createServer((near) => {
    const far = connect(Number(port), '127.0.0.1');
    sockets.push(...[near, far].map((socket) => socket.on('error', () => {})));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.splice(0).map((socket) => socket.destroy());
  onTestFinished(() => void (server.close() && cut()));
  const silence = () => sockets.map((socket) => socket.unpipe());
  return { url: url.replace(`:${port}/`, `:${server.address().port}/`), cut, silence };
}

/** Turns TLS on, with a certificate that the server signed itself. Gives the certificate's path. */
export async function useSelfSigned(url) {
  const [{ folder }] = (await query(url, "select current_setting('data_directory') as folder")).rows;
  const make =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=db -keyout server.key -out server.crt';
  execFileSync('openssl', make.split(' '), { cwd: folder, stdio: 'ignore' });
  chownSync(join(folder, 'server.key'), statSync(folder).uid, statSync(folder).gid);
  await query(url, 'alter system set ssl = on');
  await query(url, 'select pg_reload_conf()');
  await vi.waitFor(() => query(`${url}?sslmode=no-verify`, 'select'), { timeout: 90_000 });
  return join(folder, 'server.crt');
}

/** PgBouncer in front of the URL's server until the test ends. Gives the URL that leads through it. */
export async function startPgBouncer(url, mode) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'tidemark-pgbouncer-')), await freePort()];
  const { uid, gid } = serverAccount();
  if (uid) chownSync(folder, uid, gid);
  const { username, port: serverPort } = new URL(url);
  writeFileSync(join(folder, 'users'), `"${username}" "${PASSWORD}"\n`);
  const settings = [
    '[databases]',
    `* = host=127.0.0.1 port=${serverPort}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = plain',
    'auth_file = users',
    `pool_mode = ${mode}`,
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), `${settings.join('\n')}\n`);
  const pooler = spawn(findProgram('pgbouncer'), ['pgbouncer.ini'], { uid, gid, cwd: folder, stdio: 'ignore' });
  onTestFinished(async () => {
    if (pooler.kill('SIGKILL')) await once(pooler, 'exit');
    rmSync(folder, { recursive: true });
  });
  const pooled = url.replace(`:${serverPort}/`, `:${port}/`);
  await vi.waitFor(() => query(pooled, 'select'), { timeout: 90_000 });
  return pooled;
}

/** A real server on loopback for the enclosing suite. */
export function usePostgres() {
  let folder = '';
  let port = 0;
  let server: ChildProcess | undefined;
  let databases = 0;
  const unused = [];
  const options = () => ({ ...serverAccount(), cwd: folder });
  const urlOf = (database) => `postgres://runner:${PASSWORD}@127.0.0.1:${port}/${database}`;

  const start = async () => {
    const settings = ['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories=', 'fsync=off'];
    const args = ['-D', 'data', ...settings.flatMap((setting) => ['-c', setting])];
    server = spawn(findProgram('postgres'), args, { ...options(), stdio: 'ignore' });
    await vi.waitFor(() => query(urlOf('postgres'), 'select 1'), { timeout: 90_000 });
  };

  /** As in a crash: sessions are cut off, and the next start recovers from the log. */
  const stop = async () => {
    if (server?.kill('SIGQUIT')) await once(server, 'exit');
  };

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tidemark-postgres-'));
    port = await freePort();
    writeFileSync(join(folder, 'password'), PASSWORD);
    const { uid, gid } = serverAccount();
    if (uid) chownSync(folder, uid, gid);
    const args = ['-D', 'data', '-U', 'runner', '--pwfile=password', '-A', 'password', '-E', 'UTF8', '--no-sync'];
    await promisify(execFile)(findProgram('initdb'), args, options());
    // SCRAM is what servers use, but it is slow, so only one role has it.
    const rules = join(folder, 'data/pg_hba.conf');
    writeFileSync(rules, `host all guest 127.0.0.1/32 scram-sha-256\n${readFileSync(rules, 'utf8')}`);
    await start();
  });

  afterAll(async () => {
    await stop();
    rmSync(folder, { recursive: true, force: true });
  });

  /** The URL of an empty database for the current test. They are reused, since each is hundreds of files. */
  const createDatabase = async () => {
    let name = unused.pop();
    if (name) await query(urlOf(name), 'drop schema if exists tidemark, tidemark_queue cascade');
    else {
      name = `test_${++databases}`;
      await query(urlOf('postgres'), `create database ${name}`);
    }
    onTestFinished(() => void unused.push(name));
    return urlOf(name);
  };
  return { createDatabase, start, stop };
}
