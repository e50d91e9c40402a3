import { basename } from 'node:path';
import { readShell, simpleCommands } from './shell-text.js';

const PREPARES =
  /^(cd|test|\[\[?|\.|source|export|set|umask|ulimit|sleep|mkdir|command|trap|date|true|:|exit|fi|for|done|\})$/;
/** Starts the program that follows its options. */
const STARTS =
  /^(if|then|else|do|!|\{|exec|run|env|(io)?nice|nohup|setsid|time(out)?|ch?ronic|run-one|sudo|runitor|\$\w+)$/;
/** The same, after one word of its own: a lock, a user or a host. */
const STARTS_LATER = /^(flock|su|ssh)$/;
const STARTS_TASK = /^((ba|da|z)?sh|npx|npm|yarn|pnpm|bundle|poetry|pipenv|uv|java|docker(-compose)?|compose|podman)$/;
const INTERPRETS = /^(python|php|perl|ruby|node|Rscript)[\d.]*$/;
const OPTION_WITH_VALUE = /^(-[nupiwf]|--user|-api-url|-uuid)$/;

/** The words from the program that does the work on. */
function workOf(words: string[]): string[] {
  const [first = '', ...rest] = words;
  const name = basename(first);
  if (/^\w+=/.test(first)) return workOf(rest);
  if (PREPARES.test(name)) return [];
  if (![STARTS, STARTS_LATER, STARTS_TASK, INTERPRETS].some((kind) => kind.test(name))) return words;
  const takesValues = !INTERPRETS.test(name) && name !== 'flock';
  const isOption = (word: string, at: number): boolean =>
    /^-|^\d+[smh]?$/.test(word) || (takesValues && OPTION_WITH_VALUE.test(rest[at - 1] ?? ''));
  const start = rest.flatMap((word, at) => (isOption(word, at) ? [] : at))[STARTS_LATER.test(name) ? 1 : 0];
  if (start === undefined) return words;
  const [program = ''] = rest.slice(start);
  if (!program.includes(' ')) return workOf(rest.slice(start));
  if (!INTERPRETS.test(name)) return mainWords(program);
  return /\bsleep\b/.test(program) ? [] : [first];
}

/** A guess at the program that a command is about, and its arguments. */
export function mainWords(command: string): string[] {
  const commands = simpleCommands(readShell(command).tokens).map(({ words }) => workOf(words));
  // A ping or a message is the work only where there is no other.
  const isAside = ([program = '', ...rest]: string[]): boolean =>
    /^(echo|printf|)$/.test(program) || rest.some((word) => /hc-ping|\/ping\//.test(word));
  return commands.find((each) => !isAside(each)) ?? commands.find((each) => each.length > 0) ?? [];
}
