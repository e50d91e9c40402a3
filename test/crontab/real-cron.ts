import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratch } from '../support/cli.js';
import { describeWith, findProgram } from '../support/system.js';

const APART = ['--mount', '--net'];

/** In its own mounts, cron sees none of the machine's crontabs, mail queues, sockets or settings. */
const START = `
  set -e
  for folder in /var/spool /run /dev/shm /etc/cron.d; do mount -t tmpfs none $folder; done
  for file in /etc/crontab /etc/environment /etc/default/locale; do [ ! -e $file ] || mount --bind "$1/empty" $file; done
  mount --bind "$1/pam" /etc/pam.d/cron
  mkdir -p /var/spool/cron/crontabs
  install -m 600 "$1/own" /var/spool/cron/crontabs/root
  install -m 600 "$1/system" /etc/cron.d/test
  LD_PRELOAD=$2 exec "$3" -f`;

const PAM = ['auth', 'account', 'session'].map((step) => `${step} required pam_permit.so\n`).join('');

/** Records how it was started, in a file named after its first argument. */
const PROBE = `#!/bin/sh
out="\${0%/*}/seen/$1"
printf '%s\\0' "$@" > "$out.args"
cat /proc/$$/environ > "$out.env"
pwd -P > "$out.cwd"
cat > "$out.stdin"
`;

export function describeWithCron(title, body) {
  const mayMount = process.getuid?.() === 0 && spawnSync('unshare', [...APART, 'true']).status === 0;
  if (mayMount) return describeWith(['cron', 'faketime'], title, body);
  if (process.env.CI !== 'true') return describe.skip(`${title} (needs root)`, () => it('skipped'));
  return it(title, () => {
    throw new Error('cron needs root and a mount namespace. With CI=true a skipped suite is a failure.');
  });
}

/** A program for crontabs to call. `take` gives what it has recorded by name, and forgets that. */
export function makeProbe() {
  const folder = scratch({ 'seen/.keep': '' });
  writeFileSync(join(folder, 'probe'), PROBE, { mode: 0o755 });
  const files = () => readdirSync(join(folder, 'seen')).filter((file) => file !== '.keep');
  const recordOf = (name) => {
    const read = (part) => readFileSync(join(folder, 'seen', `${name}.${part}`), 'utf8');
    const list = (part) => read(part).split('\0').slice(0, -1);
    const env = Object.fromEntries(list('env').map((each) => each.split(/=(.*)/s)));
    return { args: list('args'), env, cwd: read('cwd').trimEnd(), stdin: read('stdin') };
  };
  const take = () => {
    const names = files().flatMap((file) => /^(.*)\.args$/.exec(file)?.[1] ?? []);
    const records = Object.fromEntries(names.map((name) => [name, recordOf(name)]));
    for (const file of files()) rmSync(join(folder, 'seen', file));
    return records;
  };
  return { path: join(folder, 'probe'), take };
}

/** Starts Debian's cron on a clock that stands still. Commands may write their names to the file `$FIRED`. */
export async function startCron({ own = '', system = '', zone = 'UTC', from }) {
  const root = scratch({ empty: '', pam: PAM, fired: '' });
  const [clock, fired] = [join(root, 'clock'), join(root, 'fired')];
  // cron starts a file's lines from the last to the first.
  writeFileSync(join(root, 'own'), `* * * * * echo tick >> ${fired}\n${own.replaceAll('$FIRED', fired)}`);
  writeFileSync(join(root, 'system'), system);
  const setClock = (time) => {
    writeFileSync(`${clock}.new`, String(time / 1000));
    renameSync(`${clock}.new`, clock);
  };
  setClock(from);
  const library = execFileSync('faketime', ['now', 'printenv', 'LD_PRELOAD'], { encoding: 'utf8' }).trim();
  const env = {
    ...{ PATH: process.env.PATH, TZ: zone },
    ...{ FAKETIME_TIMESTAMP_FILE: clock, FAKETIME_FMT: '%s', FAKETIME_NO_CACHE: '1' },
  };
  const args = [...APART, 'sh', '-c', START, 'sh', root, library, findProgram('cron')];
  const cron = spawn('unshare', args, { env, stdio: ['ignore', 'inherit', 'inherit'] });
  const ended = once(cron, 'exit');
  onTestFinished(async () => {
    cron.kill('SIGKILL');
    await ended;
  });

  const about = (file) => readFileSync(`/proc/${cron.pid}/${file}`, 'utf8');
  const isAsleep = () => about('stat').includes('(cron) S') && about(`task/${cron.pid}/children`) === '';
  const names = () => readFileSync(fired, 'utf8').split('\n').slice(0, -1);
  // It writes this file once it has read the clock.
  await expect.poll(() => isAsleep() && existsSync(`/proc/${cron.pid}/root/run/crond.reboot`)).toBe(true);

  /** Sets the clock, wakes cron, and gives the names written by the time that `last` is and all commands have ended. */
  return async function moveTo(time, last = 'tick') {
    writeFileSync(fired, '');
    setClock(time);
    // Any signal ends its sleep. SIGHUP would hang it if it came while cron was logging.
    const isDone = () => (names().includes(last) && isAsleep()) || !cron.kill('SIGCHLD');
    await expect.poll(isDone, { interval: 3 }).toBe(true);
    expect(names()).toContain('tick');
    return names().filter((name) => name !== 'tick');
  };
}
