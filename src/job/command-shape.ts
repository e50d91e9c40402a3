import { z } from 'zod';
import { isSecret, type Secret } from '../support/secret.js';
import type { CommandJob } from './define-job.js';

/** What a secret turns into inside a template string. */
const PRINTED_SECRET = /(?<![_.])secret\('(\w+)'\)/;
/** An argument that a shell would have acted on. `;` is left out, since `find -exec` needs it. */
const SHELL_OPERATOR = /^(?:(?:\|\|?|&&?|<)$|[\d&]?>>?(?=$|[&/.~]|\w+\.[a-z]))/;

function problemWith(text: unknown, advice: (name: string) => string): string | undefined {
  if (isSecret(text)) return `expected text: write ${text}.value, or let the program read the variable`;
  if (typeof text !== 'string') return 'expected text';
  if (text.includes('\0')) return 'it holds a zero byte, which no program can be given';
  const name = PRINTED_SECRET.exec(text)?.[1];
  return name && `it holds the words secret('${name}'), not that secret's value. ${advice(name)}`;
}

const addValue = (): string => 'Add .value';

const command = z.custom<string | string[]>().superRefine((given, context) => {
  const refuse = (message: string | undefined, ...path: number[]): void => {
    if (message) context.addIssue({ code: 'custom', message, path });
  };
  if (typeof given === 'string' && given.trim() !== '') {
    refuse(problemWith(given, (name) => `Write "$${name}" there, and add env: { ${name}: secret('${name}') }`));
  } else if (Array.isArray(given) && given[0]) {
    for (const [at, argument] of given.entries()) refuse(problemWith(argument, addValue), at);
  } else {
    refuse('expected a list such as ["python", "etl.py"], or a line for the shell such as "python etl.py > out.txt"');
  }
});

const value = z.custom<string | Secret>().superRefine((given, context) => {
  const message = isSecret(given) ? undefined : problemWith(given, addValue);
  if (message) context.addIssue({ code: 'custom', message });
});

const variable = z.string().regex(/^[^=\0]+$/, 'a variable\'s name is not empty and holds no "="');

/** The options that only a command job has. */
export const COMMAND_OPTIONS = {
  command,
  shell: z.string().min(1).optional(),
  cwd: z.string().min(1).optional(),
  env: z.record(variable, value).optional(),
  stdin: value.optional(),
};

/** The operators among a list's arguments, which the program gets as plain text. */
export function unreadOperators({ command }: CommandJob): string[] | undefined {
  if (typeof command === 'string') return undefined;
  const [program = '', ...args] = command;
  const operators = [...program.split(/\s+/), ...args].flatMap((word) => SHELL_OPERATOR.exec(word)?.[0] ?? []);
  return operators.length > 0 ? [...new Set(operators)] : undefined;
}
