import { stripVTControlCharacters } from 'node:util';
import { LOG_MARK, type LogLevel } from '../../run/process-protocol.js';
import { hide } from '../../support/hiding/hide.js';

export interface LogLine {
  time: number;
  level: LogLevel;
  source: 'log' | 'stdout' | 'stderr';
  message: string;
}

/** A line as a process wrote it. */
export interface RawLine {
  time: number;
  stream: 'stdout' | 'stderr';
  text: string;
}

export const LONGEST_LINE = 8000;
const MARKED = new RegExp(`${LOG_MARK}(debug|info|warn|error) `);

/** Gives two lines where `ctx.log` followed output that had no line end. */
export function parseLine({ time, stream, text }: RawLine): LogLine[] {
  const mark = MARKED.exec(text);
  const level = stream === 'stderr' ? 'warn' : 'info';
  const output: LogLine = { time, level, source: stream, message: readable(text.slice(0, mark?.index)) };
  if (!mark) return [output];
  const message = readable(text.slice(mark.index + mark[0].length));
  const logged: LogLine = { time, level: mark[1] as LogLevel, source: 'log', message };
  return mark.index > 0 ? [output, logged] : [logged];
}

/** A progress bar draws itself over and over after carriage returns. */
export function lastDrawn(text: string): string {
  return text.slice(text.slice(0, -1).lastIndexOf('\r') + 1);
}

function readable(line: string): string {
  const text = hide(stripVTControlCharacters(lastDrawn(line).slice(0, 2 * LONGEST_LINE)).replaceAll('\r', ''));
  const cut = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text;
  // PostgreSQL cannot store a zero byte in text.
  return cut.replaceAll('\0', '\ufffd');
}
