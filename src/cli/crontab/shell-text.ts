import { basename } from 'node:path';

/**
 * What a character of a command is to the shell. The first three stand for themselves, outside or inside quotes.
 * `unknown` is where this reader does not follow the shell.
 */
export type Role = 'bare' | 'single' | 'double' | 'escape' | 'syntax' | 'expansion' | 'unknown';

export interface Token {
  /** A word without its quotes, or an operator such as `&&` or `2>>`. */
  text: string;
  isOperator: boolean;
}

export interface ShellText {
  roles: Role[];
  /** What is inside `$(…)` is part of a word. */
  tokens: Token[];
  /** Every quote is closed. */
  isWhole: boolean;
}

const OPERATOR = /&&|\|\||\|&|&>>?|(?:(?<![^\s;&|(])\d)?(?:>>|>&|>\||<&|>|<+)|[;&|()]/y;
const PARAMETER = /\$(?:\{[^{}'"`]*\}|[A-Za-z_]\w*|[\d?$!#*@-])/y;
const BACKTICKS = /`(?:\\.|[^`\\])*`/sy;

export function isPosixShell(shell: string): boolean {
  return /^(a|ba|da|k|mk|z)?sh$/.test(basename(shell));
}

/** Reads one line of POSIX shell, far enough to tell its words and what is quoted. */
export function readShell(command: string): ShellText {
  const roles: Role[] = [];
  const tokens: Token[] = [];
  /** What must close each quote and bracket that is open. */
  const open: string[] = [];
  let word: Token | undefined;
  const next = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = roles.length;
    return pattern.exec(command)?.[0];
  };
  const skip = (text: string, role: Role): void => {
    for (let left = text.length; left > 0; left--) roles.push(role);
  };
  const take = (text: string, role: Role): void => {
    skip(text, role);
    if (!word) tokens.push({ text: '', isOperator: false });
    word = tokens.at(-1) as Token;
    if (role !== 'syntax' && role !== 'escape') word.text += text;
  };

  while (roles.length < command.length) {
    const rest = command.slice(roles.length);
    const [character, inside] = [rest.charAt(0), open.at(-1)];
    const isQuoted = inside === '"' || inside === "'";
    const literal = inside === '"' ? 'double' : 'bare';
    const [parameter, backticks, operator] = [next(PARAMETER), next(BACKTICKS), next(OPERATOR)];
    if (character === inside) {
      open.pop();
      take(character, isQuoted ? 'syntax' : 'expansion');
    } else if (inside === "'") take(character, 'single');
    else if (isQuoted ? /^\\[$`"\\]/.test(rest) : /^\\./s.test(rest)) {
      take('\\', 'escape');
      take(rest.charAt(1), literal);
    } else if (parameter) take(parameter, 'expansion');
    else if (backticks) take(backticks, 'unknown');
    else if (rest.startsWith('$(') || (inside === ')' && character === '(')) {
      open.push(')');
      take(character === '(' ? '(' : '$(', 'expansion');
    } else if (/^(`|\$\{)/.test(rest) || (!isQuoted && rest.startsWith("$'"))) {
      if (character === '`') open.push('`');
      take(rest, 'unknown');
    } else if (isQuoted) take(character, literal);
    else if (character === '"' || character === "'") {
      open.push(character);
      take(character, 'syntax');
    } else if (inside) take(character, 'bare');
    else if (character === '#' && !word) {
      skip('#', 'syntax');
      skip(rest.slice(1), 'bare');
    } else if (operator || /[ \t]/.test(character)) {
      skip(operator ?? character, 'syntax');
      if (operator) tokens.push({ text: operator, isOperator: true });
      word = undefined;
    } else take(character, 'bare');
  }
  return { roles, tokens, isWhole: open.length === 0 };
}

export interface SimpleCommand {
  /** The operator before it, such as `&&`. */
  after?: string;
  words: string[];
  redirections: { operator: string; target: string }[];
}

export function simpleCommands(tokens: Token[]): SimpleCommand[] {
  const commands: SimpleCommand[] = [{ words: [], redirections: [] }];
  for (const [at, { text, isOperator }] of tokens.entries()) {
    const [command, before] = [commands.at(-1) as SimpleCommand, tokens[at - 1]];
    if (!isOperator && before?.isOperator && /[<>]/.test(before.text))
      command.redirections.push({ operator: before.text, target: text });
    else if (!isOperator) command.words.push(text);
    else if (!/[<>]/.test(text)) commands.push({ after: text, words: [], redirections: [] });
  }
  return commands;
}
