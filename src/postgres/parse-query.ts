import { createHash } from 'node:crypto';
import { UsageError } from '../support/errors.js';

export interface Token {
  /** A `gap` is white space or a comment. */
  kind: 'gap' | 'string' | 'word' | 'parameter' | 'other';
  text: string;
}

const LETTER = String.raw`A-Za-z_\u0080-\uffff`;
const ESCAPED = String.raw`'(?:[^'\\]|\\[^]|'')*'`;

/** PostgreSQL's own rules, as far as they decide where a string, a quoted name or a comment ends. */
const TOKENS: [Token['kind'], RegExp][] = [
  ['gap', /[ \t\n\r\f\v]+|--[^\n\r]*/y],
  // Such a string goes on after a line break, without a second E.
  ['string', new RegExp(String.raw`[Ee]${ESCAPED}(?:[ \t\f]*(?:(?:--[^\n\r]*)?[\n\r][ \t\f]*)+${ESCAPED})*`, 'y')],
  ['string', new RegExp(String.raw`'(?:[^']|'')*'|(\$(?:[${LETTER}][${LETTER}\d]*)?\$)[^]*?\1`, 'y')],
  ['word', new RegExp(String.raw`[${LETTER}][${LETTER}\d$]*|"(?:[^"]|"")*"`, 'y')],
  // Right after a value, a colon is that of a slice: tags[low:high].
  ['parameter', /(?<![\w"')\]]):[A-Za-z]\w*/y],
  ['other', /::|\$\d+|[^'"]/y],
];

const READING = /^(select|with|values|table|\()$/i;
const LONGEST_LABEL = 80;

export const ONLY_READS = 'An input can only read: its query is one SELECT, WITH, VALUES or TABLE.';

function commentAt(query: string, start: number): Token | undefined {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark = marks.exec(query); mark; mark = marks.exec(query)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return { kind: 'gap', text: query.slice(start, marks.lastIndex) };
  }
  return undefined;
}

function tokenAt(query: string, start: number): Token | undefined {
  if (query.startsWith('/*', start)) return commentAt(query, start);
  for (const [kind, pattern] of TOKENS) {
    pattern.lastIndex = start;
    const [text] = pattern.exec(query) ?? [];
    if (text) return { kind, text };
  }
  return undefined;
}

function tokenize(query: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < query.length; ) {
    const token = tokenAt(query, at);
    if (!token) {
      const line = query.slice(0, at).split('\n').length;
      throw new UsageError(`the query has a quote or comment that is never closed, from line ${line} on.`);
    }
    tokens.push(token);
    at += token.text.length;
  }
  return tokens;
}

function codeOf(tokens: Token[]): string[] {
  return tokens.filter(({ kind }) => kind !== 'gap').map(({ text }) => text);
}

/** How many brackets are open after each token. */
function depthsOf(code: string[]): number[] {
  let depth = 0;
  return code.map((text) => {
    depth += Number(text === '(') - Number(text === ')');
    return depth;
  });
}

function checkShape(code: string[]): void {
  if (code.length === 0) throw new UsageError('the query is empty.');
  if (code.includes(';')) throw new UsageError(`the query has several statements. ${ONLY_READS}`);
  if (!READING.test(code[0] ?? '')) throw new UsageError(`the query starts with ${code[0]}. ${ONLY_READS}`);
  const numbered = code.find((text) => /^\$\d+$/.test(text));
  if (numbered) throw new UsageError(`the query has ${numbered}. Write :name for the job's parameter of that name.`);
  const depths = depthsOf(code);
  if (depths.includes(-1) || depths.at(-1) !== 0) throw new UsageError('the brackets of the query do not pair up.');
}

/** The tokens of one statement that can stand within brackets, and so without a semicolon or a comment at its end. */
export function parseQuery(query: string): Token[] {
  const all = tokenize(query);
  const tokens = all.slice(0, all.findLastIndex(({ kind, text }) => kind !== 'gap' && text !== ';') + 1);
  checkShape(codeOf(tokens));
  return tokens;
}

/** Whether the query as a whole ends in a LIMIT or a FETCH FIRST. */
export function isLimited(tokens: Token[]): boolean {
  const code = codeOf(tokens);
  const isClause = (at: number): boolean =>
    /^(limit|fetch)$/i.test(code[at] ?? '') && !/^(as|\.)$/i.test(code[at - 1] ?? '');
  return depthsOf(code).some((depth, at) => depth === 0 && isClause(at));
}

/**
 * A query as one short line, which changes with any edit but one of comments or indentation. Its strings are left out,
 * since one may be a key.
 */
export function labelOf(tokens: Token[]): string {
  const line = (string?: string): string =>
    tokens
      .filter(({ kind }, at) => kind !== 'gap' || tokens[at - 1]?.kind !== 'gap')
      .map(({ kind, text }) => (kind === 'gap' ? ' ' : kind === 'string' ? (string ?? text) : text))
      .join('')
      .trim();
  const [whole, shown] = [line(), [...line("'…'")]];
  const start = shown.length > LONGEST_LABEL ? `${shown.slice(0, LONGEST_LABEL).join('')}…` : shown.join('');
  return start === whole ? whole : `${start} #${createHash('sha256').update(whole).digest('hex').slice(0, 8)}`;
}
