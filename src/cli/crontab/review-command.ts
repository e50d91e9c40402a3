import { basename } from 'node:path';
import { AT_START } from '../../job/manifest.js';
import { hiddenFailure } from './hidden-failure.js';
import type { Dialect, Draft, Note } from './model.js';
import { isPosixShell, readShell, type SimpleCommand, simpleCommands } from './shell-text.js';

const LOG_LIKE = /^\/(dev\/(?!stdout|stderr)|proc\/)|\blogs?\b|\b(out|err|txt)$/i;
const LOG_TAKERS = /^(logger|mailx?|sendmail|systemd-cat)$/;
/** Lets the shell wait for its children, and keeps its exit code. */
const WAIT = 'trap wait EXIT; ';

const programOf = ({ words }: SimpleCommand): string => basename(words[0] ?? '');

function hidesLog(command: SimpleCommand): boolean {
  const redirects = command.redirections.some(({ operator, target }) => {
    if (!operator.includes('>') || (operator.endsWith('&') && /^\d$/.test(target))) return false;
    if (/^\/dev\/std(out|err)$/.test(target)) return false;
    // Standard output alone may be the job's result, such as a dump.
    return /^[2&]|>>|&$/.test(operator) || LOG_LIKE.test(target);
  });
  const both = command.redirections.map(({ operator }) => operator.replace(/^1/, '')).join(' ') === '> 2>&';
  return redirects || both || (Boolean(command.after?.match(/^\|&?$/)) && LOG_TAKERS.test(programOf(command)));
}

/** Tells what a command will do otherwise under Tidemark, and gives the command to run. */
export function reviewCommand({ command, shell, schedule, stdin }: Draft, { program }: Dialect, note: Note): string {
  if (program === 'cron' && schedule !== AT_START && !/\bflock\s+(-\w*n|--nonblock)/.test(command)) {
    note(
      'cron lets runs overlap. Tidemark skips a slot while the last run goes on, and records that. ' +
        "With overlap: 'queue' it runs afterwards.",
    );
  }
  if (!isPosixShell(shell)) return command;
  const { tokens, isWhole } = readShell(command);
  if (stdin !== undefined && (!isWhole || /\+["']?$/.test(command)))
    note(
      'The command ends at its first "%", as it does in cron, which looks like a mistake. The rest is standard input.',
    );
  const commands = simpleCommands(tokens);
  if (commands.some(hidesLog))
    note(
      "Its output is redirected, so the run's log and a failure's message will lack it. Remove that to have it there.",
    );
  const hidden = hiddenFailure(commands);
  if (hidden) note(hidden);

  const operators = tokens.flatMap(({ text, isOperator }) => (isOperator ? text : []));
  const splitsRedirection = /^(da)?sh$/.test(basename(shell)) && operators.some((each) => each.startsWith('&>'));
  if (splitsRedirection)
    note(`Debian's sh reads "&>" as "&" and ">": the program runs in the background, and cannot fail.`);
  if (!(splitsRedirection || operators.includes('&')) || commands.some((each) => programOf(each) === 'wait'))
    return command;
  if (operators.includes('(') || commands.some((each) => ['disown', 'exec', 'trap'].includes(programOf(each)))) {
    note('It starts something in the background, which is killed when the command ends. Run that in the foreground.');
    return command;
  }
  note(`What it starts in the background would be killed when the command ends, so "${WAIT.trim()}" makes it wait.`);
  return WAIT + command;
}
