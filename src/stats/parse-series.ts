import { TidemarkError } from '../support/errors.js';
import type { Point } from './backtest.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
const UNIX_TIME = /^(?:(\d{9,10}(?:\.\d{1,9})?)|\d{12,13})$/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

interface Layout {
  width: number;
  timestampAt: number;
  valueAt: number;
}

/**
 * Reads `timestamp,value` lines, with or without a header, into points in order of time. Two plain columns need no
 * data engine, and loading it would take longer than the whole backtest.
 */
export function parseSeries(text: string, file: string, zone: string): Point[] {
  const points: Point[] = [];
  const separator = /[,;\t]/.exec(text)?.[0] ?? ',';
  let layout: Layout | undefined;
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const fields = line.split(separator).map((field) => field.trim().replace(/^"(.*)"$/, '$1'));
    if (fields.every((field) => field === '')) continue;
    const refuse = (problem: string): never => {
      throw new TidemarkError(`${file}, line ${index + 1}: ${problem}`);
    };
    const isFirst = !layout;
    layout ??= layoutOf(fields);
    if (fields.length !== layout.width) {
      refuse(`found ${fields.length} field(s) in ${quoted(line)}, expected ${layout.width}, for timestamp and value.`);
    }
    const [timestamp = '', value = ''] = [fields[layout.timestampAt], fields[layout.valueAt]];
    const time = parseTime(timestamp, zone);
    const isHeader = isFirst && !time && !NUMBER.test(value);
    if (isHeader) continue;
    if (!NUMBER.test(value) || !Number.isFinite(Number(value))) {
      refuse(`${quoted(value)} is not a number. Leave out the line of a run that has no value.`);
    }
    const placed =
      time ?? refuse(`${quoted(timestamp)} is not a time. Write 2026-03-01, 2026-03-01T09:00:00Z or Unix time.`);
    points.push({ timestamp, value: Number(value), ...placed });
  }
  if (points.length === 0) throw new TidemarkError(`${file} has no points. Expected lines of timestamp,value.`);
  return points.sort((a, b) => a.at - b.at);
}

/** A header that names the two columns may have others too. Without one, they are the only two, in that order. */
function layoutOf(firstLine: string[]): Layout {
  const names = firstLine.map((field) => field.toLowerCase());
  const named = { width: names.length, timestampAt: names.indexOf('timestamp'), valueAt: names.indexOf('value') };
  return named.timestampAt >= 0 && named.valueAt >= 0 ? named : { width: 2, timestampAt: 0, valueAt: 1 };
}

function parseTime(text: string, zone: string): Pick<Point, 'at' | 'zone'> | undefined {
  const unix = UNIX_TIME.exec(text);
  if (unix) return { at: Number(text) * (unix[1] ? 1000 : 1), zone };
  const [, date, time = '00:00', offset] = ISO_TIME.exec(text) ?? [];
  const at = Date.parse(`${date}T${time}${offset?.length === 3 ? `${offset}:00` : (offset ?? 'Z')}`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(at) || new Date(`${date}`).toISOString().slice(0, 10) !== date) return undefined;
  // A time without an offset is already what the zone's clocks showed.
  return { at, zone: offset ? zone : 'UTC' };
}

function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
