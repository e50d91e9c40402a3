import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { realVariables } from '../../support/env-file.js';
import { parseEnv } from '../../support/parse-env.js';

/** What a crontab leaves to the machine that it is on. */
export interface Machine {
  user: string;
  /** Absent when the machine's zone has no name. */
  timezone?: string;
  now: number;
  /** The variables that cron's sessions get from the machine's own files, with the file of each. */
  sessionVariables: Map<string, string>;
  homeOf(user: string): string | undefined;
  exists(path: string): boolean;
}

const LOCAL_TIME = '/etc/localtime';
const SESSION_FILES = ['/etc/environment', '/etc/default/locale'];

function variablesIn(file: string): [name: string, file: string][] {
  try {
    return [...parseEnv(readFileSync(file, 'utf8')).variables.keys()].map((name) => [name, file]);
  } catch {
    return [];
  }
}

/** A container may run as a number that has no account. */
function ownAccount(): { username: string; homedir?: string } {
  try {
    return userInfo();
  } catch {
    return { username: process.env.LOGNAME || String(process.getuid?.()), homedir: process.env.HOME };
  }
}

/** `Intl` takes a TZ that it does not know for UTC, and would heed one from the project's `.env`. */
function ownZone(): string | undefined {
  const given = (realVariables().TZ ?? LOCAL_TIME).replace(/^:/, '');
  if (!given.startsWith('/')) return given || 'UTC';
  if (!existsSync(given)) return 'UTC';
  const name = /zoneinfo\/(?:posix\/)?(.+)/.exec(realpathSync(given))?.[1];
  // A copy of a zone's file has no name, but `Intl` finds it by its content.
  const found = name ?? (process.env.TZ === undefined ? Intl.DateTimeFormat().resolvedOptions().timeZone : undefined);
  return found === 'Etc/UTC' ? 'UTC' : found;
}

export function thisMachine(): Machine {
  const { username, homedir } = ownAccount();
  const homes = new Map([[username, homedir]]);

  return {
    user: username,
    timezone: ownZone(),
    now: Date.now(),
    sessionVariables: new Map(SESSION_FILES.flatMap(variablesIn)),
    homeOf(user) {
      if (!homes.has(user))
        homes.set(user, spawnSync('getent', ['passwd', user], { encoding: 'utf8' }).stdout?.split(':')[5]);
      return homes.get(user);
    },
    exists: existsSync,
  };
}
