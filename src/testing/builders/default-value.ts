import RandExp from 'randexp';
import { fieldsOf, itemTypeOf, kindOf } from '../../schema/column-type.js';
import type { ColumnSpec } from '../../schema/spec.js';
import { TidemarkError } from '../../support/errors.js';
import type { Random } from './random.js';

export interface Draw {
  random: Random;
  /** Counts up from 0 as values are needed. */
  serial: number;
  /** The value must differ from the earlier ones. */
  unique: boolean;
  /** The column's place in its schema. Later columns get larger values, which suits rules such as end ≥ start. */
  place: number;
}

/** A type's values as whole numbers of its smallest step, with the stretch that defaults usually come from. */
interface Scale {
  start: bigint;
  width: bigint;
  least: bigint;
  greatest: bigint;
  toSteps(bound: number | string): bigint;
  toValue(steps: bigint): unknown;
}

const DAY_MS = 86_400_000;
const FIRST_DAY = Date.UTC(2026, 0, 1);
const LAST_MS = Date.UTC(9999, 11, 31);

/** A value that keeps the column's own rules, in the form that `collect()` gives. */
export function defaultValue(column: ColumnSpec, draw: Draw): unknown {
  const { name, type, oneOf, pattern } = column;
  if (oneOf) {
    const at = draw.unique ? draw.serial % oneOf.length : Math.floor(draw.random() * oneOf.length);
    return canonical(oneOf[at], type);
  }
  if (pattern !== undefined) return matching(pattern, draw.random);
  if (type === 'string') return `${name}-${draw.serial + 1}`;
  if (type === 'boolean') return draw.random() < 0.5;
  if (type === 'binary') return new TextEncoder().encode(`${name}-${draw.serial + 1}`);
  if (kindOf(type) === 'float') return fraction(column, draw);
  const item = itemTypeOf(type);
  if (item) return [defaultValue({ name, type: item, nullable: false }, draw)];
  const fields = fieldsOf(type)?.map((field) => [field.name, defaultValue({ ...field, nullable: false }, draw)]);
  return fields ? Object.fromEntries(fields) : stepped(column, draw);
}

/** A value that was written loosely, in the form that `collect()` gives. */
export function canonical(value: unknown, type: string): unknown {
  if (type === 'int64' && (Number.isSafeInteger(value) || /^-?\d+$/.test(typeof value === 'string' ? value : ''))) {
    return BigInt(String(value));
  }
  if (type !== 'timestamp' || typeof value !== 'string') return value;
  const time = new Date(/[T ][\d:.]+$/.test(value) ? `${value}Z` : value);
  return Number.isNaN(time.getTime()) ? value : time;
}

function matching(pattern: string, random: Random): string {
  const [, flags = '', source = ''] = /^(?:\(\?([ims]+)\))?(.*)$/s.exec(pattern) ?? [];
  if (/\\[pP]|\[\[:|\(\?[^:]/.test(source)) {
    throw new TidemarkError(`no value can be made up for the pattern ${pattern}. Give the column a default.`);
  }
  const generator = new RandExp(source, flags);
  generator.max = 6;
  generator.randInt = (from, to) => from + Math.floor(random() * (to - from + 1));
  return generator.gen();
}

function fraction({ min = -Infinity, max = Infinity }: ColumnSpec, { random, place }: Draw): number {
  const [least, greatest] = [Number(min), Number(max)];
  const low = Math.max(least, Math.min(100 * place, greatest - 100));
  const high = Math.min(greatest, low + 100);
  const value = low + random() * (high - low);
  const rounded = Number(value.toFixed(2));
  return high - low >= 1 && rounded >= least && rounded <= greatest ? rounded : value;
}

function stepped({ type, min, max }: ColumnSpec, { random, serial, unique, place }: Draw): unknown {
  const scale = scaleOf(type);
  const least = min === undefined ? scale.least : scale.toSteps(min);
  const greatest = max === undefined ? scale.greatest : scale.toSteps(max);
  const clamp = (steps: bigint, top: bigint): bigint =>
    [top, steps].reduce((a, b) => (b < least ? least : a < b ? a : b));
  if (unique) {
    // From the usual start upwards, then round from the least value.
    const offset = clamp(scale.start, greatest) - least + BigInt(serial);
    return scale.toValue(least + (offset % (greatest - least + 1n)));
  }
  const width = greatest - least < scale.width ? greatest - least + 1n : scale.width;
  const low = clamp(scale.start + scale.width * BigInt(place), greatest - width + 1n);
  return scale.toValue(low + BigInt(Math.floor(random() * Number(width))));
}

function scaleOf(type: string): Scale {
  if (type === 'date') return timeScale(DAY_MS, (time) => time.toISOString().slice(0, 10));
  if (type === 'timestamp') return timeScale(1000, (time) => time);
  if (kindOf(type) === 'decimal') return decimalScale(type);
  if (type !== 'int32' && type !== 'int64')
    throw new TidemarkError(`no value can be made up for ${type}. Give the column a default.`);
  const limit = type === 'int32' ? 2n ** 31n : 2n ** 63n;
  const toValue = type === 'int32' ? Number : BigInt;
  return { start: 1n, width: 100n, least: -limit, greatest: limit - 1n, toSteps: BigInt, toValue };
}

function timeScale(stepMs: number, spell: (time: Date) => unknown): Scale {
  const steps = (ms: number): bigint => BigInt(Math.trunc(ms / stepMs));
  return {
    start: steps(FIRST_DAY),
    width: steps(7 * DAY_MS),
    least: steps(Date.UTC(1000, 0, 1)),
    greatest: steps(LAST_MS),
    toSteps: (bound) => steps(Number(canonical(bound, 'timestamp'))),
    toValue: (count) => spell(new Date(Number(count) * stepMs)),
  };
}

function decimalScale(type: string): Scale {
  const [precision = 0, digits = 0] = type.match(/\d+/g)?.map(Number) ?? [];
  const [one, greatest] = [10n ** BigInt(digits), 10n ** BigInt(precision) - 1n];
  return {
    start: 1n,
    width: 100n * one < greatest ? 100n * one : greatest,
    least: -greatest,
    greatest,
    toSteps: (bound) => {
      const [whole, part = ''] = String(bound).split('.');
      return BigInt(whole + part.padEnd(digits, '0').slice(0, digits));
    },
    toValue: (steps) => {
      const size = steps < 0n ? -steps : steps;
      const part = digits > 0 ? `.${String(size % one).padStart(digits, '0')}` : '';
      return `${steps < 0n ? '-' : ''}${size / one}${part}`;
    },
  };
}
