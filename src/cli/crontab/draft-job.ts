import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { COMMAND_OPTIONS } from '../../job/command-shape.js';
import { parseOptions } from '../../job/options.js';
import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import type { Machine } from './machine.js';
import { mailtoOf } from './mailto.js';
import { type Dialect, type Draft, type Entry, type Finding, type Note, noteOn } from './model.js';
import { timezoneOf } from './timing.js';

export const CRON_PATH = '/usr/bin:/bin';
export const CRON_SHELL = '/bin/sh';
const COMMAND = z.object(COMMAND_OPTIONS);

/** Variables that steer some cron, and nothing here. Commands still get them. */
const WITHOUT_EFFECT = new Map([
  ['MAILFROM', 'MAILFROM has no effect: Alertmanager has one sender for all mail.'],
  ['RANDOM_DELAY', "RANDOM_DELAY has no effect, as in Debian's cron: runs start on time."],
]);

const SET_BY_A_RUN = /^TIDEMARK_(ENV|JOB|RUN_ID|ATTEMPT|SLOT|STATS)$/;

function variablesOf({ settings }: Entry, findings: Finding[]): Map<string, string> {
  const variables = new Map<string, string>();
  for (const [name, { line, value }] of settings) {
    if (value === undefined)
      throw new TidemarkError(`It needs the variable of line ${line}. Mend that, and import again.`);
    const note = noteOn(findings, line);
    const withoutEffect = WITHOUT_EFFECT.get(name);
    if (withoutEffect) note(withoutEffect);
    if (/(^|[:/])\$\{?[A-Z_]|^~\//.test(value)) note('A "$" or "~" in a value is not expanded, just as before.');
    if (SET_BY_A_RUN.test(name)) note(`Every run sets ${name} itself. To keep your value, set it in the command.`);
    variables.set(name, value);
  }
  return variables;
}

/** cron goes on in its own folder where it cannot enter HOME. A run would fail there. */
function folderOf(home: string | undefined, isGiven: boolean, machine: Machine, note: Note): string | undefined {
  if (home !== undefined && isAbsolute(home) && (isGiven || machine.exists(home))) {
    if (!machine.exists(home)) note(`The job starts in HOME, ${quoted(home)}, and fails until that folder exists.`);
    return home;
  }
  const cause = home === undefined ? "This machine does not know the user's home" : `${quoted(home)} is no folder`;
  note(`${cause}, so the job starts in the project's folder. Set cwd if it needs another.`);
  return undefined;
}

/** What cron adds to the variables of the crontab. */
function asCronStartsIt(entry: Entry, variables: Map<string, string>, machine: Machine, findings: Finding[]) {
  const note = noteOn(findings, entry.line);
  const user = entry.user ?? machine.user;
  const home = variables.get('HOME') ?? machine.homeOf(user);
  const env = new Map([['PATH', CRON_PATH], ['SHELL', CRON_SHELL], ...variables, ['LOGNAME', user]]);
  if (home !== undefined) env.set('HOME', home);

  const [, word] = (!entry.user && /^([a-z_][\w-]*)[ \t]+[^\s-]/.exec(entry.command)) || [];
  if (word === 'root')
    throw new TidemarkError('The command starts with "root". Add --system for a file with a user field.');
  if (word && machine.homeOf(word) !== undefined)
    note(`The command starts with "${word}", which is also a user. If it is meant as one, import with --system.`);
  const logname = entry.settings.get('LOGNAME');
  if (logname && logname.value !== user) noteOn(findings, logname.line)("LOGNAME stays the user's name, as in cron.");
  if (!isAbsolute(env.get('SHELL') ?? ''))
    note('SHELL is not a full path, so cron could not start this. The job looks in PATH.');
  const otherUser = user === machine.user ? undefined : user;
  if (otherUser)
    note(`cron ran this as the user ${user}. The job runs as whoever runs Tidemark, with that user's rights.`);
  return { env, otherUser, cwd: folderOf(home, variables.has('HOME'), machine, note) };
}

/** The job that does what the line did. Throws if there can be none. */
export function draftJob(entry: Entry, dialect: Dialect, machine: Machine, findings: Finding[]): Draft {
  const { description, schedule, command, stdin } = entry;
  const variables = variablesOf(entry, findings);
  const shell = variables.get('SHELL') ?? CRON_SHELL;
  if (shell === '') throw new TidemarkError('SHELL is empty, so nothing can run the command.');
  parseOptions(COMMAND, { command, stdin, env: Object.fromEntries(variables) }, 'No job can hold it');
  const timezone = timezoneOf(entry, dialect, machine, findings);
  const start = dialect.program === 'cron' ? asCronStartsIt(entry, variables, machine, findings) : { env: variables };
  return { description, schedule, timezone, command, shell, stdin, mailto: mailtoOf(entry, findings), ...start };
}
