import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TidemarkError } from './errors.js';
import { installRoot } from './install.js';

const FRAME = /^\s+at (?<awaited>async )?(?:[^/]*? \()?(?<file>(?:file:|\/).*):(?<line>\d+):\d+\)?$/;
const MOST_LINES = 4;

function isOwn(file: string): boolean {
  return ['dist/', 'src/'].some((folder) => file.startsWith(installRoot + folder));
}

function shortPath(file: string): string {
  const inside = relative(process.cwd(), file);
  return inside.startsWith('../') || isAbsolute(inside) ? file : inside;
}

/** The lines of users' code in a stack, each as `FILE:LINE`, from the innermost call outwards. */
export function userLines(stack = ''): string[] {
  const lines = new Set<string>();
  for (const text of stack.split('\n')) {
    const { awaited, file: place, line } = FRAME.exec(text)?.groups ?? {};
    if (!place) continue;
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    // Beyond this is whatever started the run, such as a test.
    if (awaited && isOwn(file)) break;
    if (!isOwn(file) && !file.includes('/node_modules/')) lines.add(`${shortPath(file)}:${line}`);
  }
  // The outermost is the job's own.
  return [...lines].filter((_, at) => at < MOST_LINES - 1 || at === lines.size - 1);
}

/** Ends an error's message with the lines of users' code that led to `origin`, unless it has its lines already. */
export function addLines(error: TidemarkError, origin: Error = error, excerpt: string[] = []): void {
  if (error.lines) return;
  error.lines = userLines(origin.stack);
  error.message = [error.message, ...excerpt, ...error.lines.map((line) => `at ${line}`)].join('\n  ');
}
