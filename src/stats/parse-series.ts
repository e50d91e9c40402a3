import { TidemarkError } from '../support/errors.js';
import type { Point } from './backtest.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
const UNIX_TIME = /^(?:(\d{9,10}(?:\.\d{1,9})?)|\d{12,13})$/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * Reads `timestamp,value` lines, with or without a header, into points in order of time. Two plain columns need no
 * data engine, and loading it would take longer than the whole backtest.
 */
export function parseSeries(text: string, file: string, zone: string): Point[] {
  const points: Point[] = [];
  let mayBeHeader = true;
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    if (line.trim() === '') continue;
    const refuse = (problem: string): never => {
      throw new TidemarkError(`${file}, line ${index + 1}: ${problem}`);
    };
    const fields = line.split(',').map((field) => field.trim().replace(/^"(.*)"$/, '$1'));
    const [timestamp = '', value = ''] = fields;
    if (fields.length !== 2)
      refuse(`found ${fields.length} field(s) in ${quoted(line)}, expected two: timestamp,value.`);
    const time = parseTime(timestamp, zone);
    const isHeader = mayBeHeader && !time && !NUMBER.test(value);
    mayBeHeader = false;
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
