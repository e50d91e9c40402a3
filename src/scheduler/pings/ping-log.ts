import { stripVTControlCharacters } from 'node:util';
import { appendLog } from '../../state/runs/logs.js';
import { logSize } from '../../state/runs/ping-runs.js';
import type { Db } from '../../state/store.js';
import { chunks } from '../../support/chunks.js';
import { hide } from '../../support/hiding/hide.js';
import { LONGEST_LINE, type LogLine, parseLine } from '../process/log-line.js';
import type { Ping } from './ping.js';

/** Beyond this, only the body of a run's end is added to its log. */
const FULL_LOG_BYTES = 1_000_000;
const MOST_ENTRIES = 5000;
const LONG_LINE = new RegExp(`[^\\r\\n]{${LONGEST_LINE / 2}}(?=[^\\r\\n])`, 'gu');

/** A body as lines of a log, with nothing left out. A long line is folded, and very many short ones share entries. */
export function linesOf({ text }: Ping, time: number): LogLine[] {
  if (text === '') return [];
  const lines = hide(stripVTControlCharacters(text))
    .replace(/\n$/, '')
    .split('\n')
    .flatMap((line) => (line.length > LONGEST_LINE ? line.replace(LONG_LINE, '$&\n').split('\n') : line))
    .flatMap((line) => parseLine({ time, stream: 'stdout', text: line }));
  return [...chunks(lines, Math.ceil(lines.length / MOST_ENTRIES))].map((chunk) => ({
    time,
    level: 'info',
    source: 'stdout',
    message: chunk.map(({ message }) => message).join('\n'),
  }));
}

export function warning(message: string, time: number): LogLine {
  return { time, level: 'warn', source: 'log', message: hide(message) };
}

export async function addToLog(tx: Db, runId: number, lines: LogLine[], { isLast = false } = {}): Promise<void> {
  const [first] = lines;
  if (!first) return;
  const before = await logSize(tx, runId);
  if (before.bytes >= FULL_LOG_BYTES && !isLast) return;
  const numbered = lines.map((line, at) => ({ ...line, line: before.lines + at + 1 }));
  await appendLog(tx, runId, numbered);
  if (isLast || (await logSize(tx, runId)).bytes < FULL_LOG_BYTES) return;
  const full = warning("The log is full. Only the body of the run's last ping will be added.", first.time);
  await appendLog(tx, runId, [{ ...full, line: before.lines + lines.length + 1 }]);
}
