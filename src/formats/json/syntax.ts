import { TidemarkError } from '../../support/errors.js';
import { MAX_NESTING } from '../limits.js';
import { findUnescaped } from '../text/find-unescaped.js';
import type { Cell } from '../text/text-table.js';

// Python writes NaN and Infinity, which the standard lacks.
const NUMBER = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|NaN|-?Infinity)$/;
const END_OF_WORD = /[\s,:[\]{}"]/g;

/** Joined files have byte-order marks and padding between their values. */
export function skipSpace(text: string, from: number): number {
  let at = from;
  while (text.charCodeAt(at) <= 32 || text[at] === '\uFEFF') at++;
  return at;
}

/** Where the value that starts here ends, by its brackets and quotes alone. Undefined if the text ends first. */
export function endOfValue(text: string, start: number): number | undefined {
  if (text[start] === '"') return endOfString(text, start);
  if (text[start] !== '{' && text[start] !== '[') {
    END_OF_WORD.lastIndex = start + 1;
    return END_OF_WORD.exec(text)?.index;
  }
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = (endOfString(text, at) ?? text.length) - 1;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
    else if ((character === '{' || character === '[') && ++depth > MAX_NESTING) {
      throw new TidemarkError(`its values are nested deeper than the limit of ${MAX_NESTING} levels. Flatten them.`);
    }
  }
  return undefined;
}

/** An object's members, or undefined if the text is not one. `JSON.parse` would round long numbers. */
export function parseObject(text: string): [string, Cell][] | undefined {
  let at = skipSpace(text, 0);
  if (text[at] !== '{') return undefined;
  const members: [string, Cell][] = [];
  const value = (from: number): Cell | undefined => {
    const start = skipSpace(text, from);
    const end = endOfValue(text, start) ?? start;
    at = skipSpace(text, end);
    return parseValue(text.slice(start, end));
  };
  do {
    const next = skipSpace(text, at + 1);
    if (text[next] === '}') {
      at = next;
      break;
    }
    const key = value(next);
    const cell = text[at] === ':' ? value(at + 1) : undefined;
    if (typeof key !== 'string' || cell === undefined) return undefined;
    members.push([key, cell]);
  } while (text[at] === ',');
  return text[at] === '}' && skipSpace(text, at + 1) === text.length ? members : undefined;
}

/** An array's items, or undefined if the text is not one. */
export function parseArray(text: string): Cell[] | undefined {
  if (text[0] !== '[' || parseValue(text) === undefined) return undefined;
  const items: Cell[] = [];
  for (let at = skipSpace(text, 1); at < text.length && text[at] !== ']'; ) {
    const end = endOfValue(text, at) ?? text.length;
    items.push(parseValue(text.slice(at, end)) ?? null);
    at = skipSpace(text, skipSpace(text, end) + 1);
  }
  return items;
}

export function parseValue(text: string): Cell | undefined {
  if (text[0] === '"' && !text.includes('\\')) return text.slice(1, -1);
  if (NUMBER.test(text)) return { kind: 'number', text };
  if (text === 'true' || text === 'false') return { kind: 'boolean', text };
  try {
    const value = JSON.parse(text);
    return value === null || typeof value === 'string' ? value : { kind: 'nested', text };
  } catch {
    return undefined;
  }
}

function endOfString(text: string, start: number): number | undefined {
  const close = findUnescaped(text, '"', start + 1);
  return close < 0 ? undefined : close + 1;
}
