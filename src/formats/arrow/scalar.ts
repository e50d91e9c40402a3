import type { DuckDBType } from '@duckdb/node-api';
import { DateUnit } from 'apache-arrow/fb/date-unit';
import { IntervalUnit } from 'apache-arrow/fb/interval-unit';
import { Precision } from 'apache-arrow/fb/precision';
import { TimeUnit } from 'apache-arrow/fb/time-unit';
import { duckdb } from '../../frame/duckdb.js';
import { damaged } from './fault.js';
import { bytesOfTexts, type Fixed, type Values } from './values.js';

/** An Arrow type of fixed width, and how its values become the engine's. */
export interface Scalar {
  type: DuckDBType;
  width: number;
  /** The sizes of a value's parts, if it is not one number. */
  parts?: number[];
  /** Absent where the engine stores the same bytes. */
  convert?: (values: Fixed) => Values;
}

const MOST_DECIMAL_DIGITS = 38;
const MOST_DECIMAL256_DIGITS = 76;
const MS_PER_DAY = 86_400_000n;
// About the years -290,000 to 290,000, which is what the engine's timestamps hold.
const LATEST_MICROSECOND = 9_200_000_000_000_000_000n;

export function floatScalar(precision: Precision): Scalar {
  if (precision === Precision.DOUBLE) return { type: duckdb.DOUBLE, width: 8 };
  if (precision === Precision.SINGLE) return { type: duckdb.FLOAT, width: 4 };
  if (precision !== Precision.HALF) throw damaged(`a float has an unknown precision (${precision})`);
  const convert = eachValue(4, (from, at, to, into) => to.writeFloatLE(fromHalf(from.readUInt16LE(at)), into));
  return { type: duckdb.FLOAT, width: 2, convert };
}

/** A decimal that the engine cannot hold becomes text, which loses no digit. */
export function decimalScalar(digits: number, scale: number, bits: number): Scalar {
  if (![32, 64, 128, 256].includes(bits) || digits < 1 || Math.max(digits, Math.abs(scale)) > MOST_DECIMAL256_DIGITS) {
    throw damaged(`decimal(${digits},${scale}) in ${bits} bits is no valid type`);
  }
  const width = bits / 8;
  const held = Math.max(digits, scale);
  if (scale < 0 || held > MOST_DECIMAL_DIGITS) return { type: duckdb.VARCHAR, width, convert: decimalText(scale) };
  const engineWidth = decimalWidth(held);
  return {
    type: duckdb.DECIMAL(held, scale),
    width,
    convert: width === engineWidth ? undefined : resize(width, engineWidth),
  };
}

/** The bytes that the engine gives a decimal. */
export function decimalWidth(digits: number): number {
  if (digits <= 9) return digits <= 4 ? 2 : 4;
  return digits <= 18 ? 8 : 16;
}

/** Seconds, as a decimal: the engine's intervals hold neither nanoseconds nor the whole range. */
export function durationScalar(unit: TimeUnit): Scalar {
  return decimalScalar(19, fractionDigits(unit), 64);
}

export function dateScalar(unit: DateUnit): Scalar {
  if (unit === DateUnit.DAY) return { type: duckdb.DATE, width: 4 };
  const convert = eachValue(4, (from, at, to, into) => {
    const ms = inRange(from.readBigInt64LE(at), -LATEST_MICROSECOND / 1000n, LATEST_MICROSECOND / 1000n, 'date');
    to.writeInt32LE(Number(ms / MS_PER_DAY) - (ms % MS_PER_DAY < 0n ? 1 : 0), into);
  });
  return { type: duckdb.DATE, width: 8, convert };
}

export function timeScalar(unit: TimeUnit): Scalar {
  const digits = fractionDigits(unit);
  const width = digits < 6 ? 4 : 8;
  const day = 86_400n * 10n ** BigInt(digits);
  const factor = 10n ** BigInt(Math.max(0, 6 - digits));
  const convert = eachValue(8, (from, at, to, into) => {
    const time = width === 4 ? BigInt(from.readInt32LE(at)) : from.readBigInt64LE(at);
    to.writeBigInt64LE(inRange(time, 0n, day, 'time of day') * factor, into);
  });
  return { type: unit === TimeUnit.NANOSECOND ? duckdb.TIME_NS : duckdb.TIME, width, convert };
}

/** Arrow stores the instant in UTC whatever the zone, and so does the engine. */
export function timestampScalar(unit: TimeUnit): Scalar {
  const digits = fractionDigits(unit);
  if (digits >= 6) return { type: digits === 6 ? duckdb.TIMESTAMP : duckdb.TIMESTAMP_NS, width: 8 };
  const factor = 10n ** BigInt(6 - digits);
  const latest = LATEST_MICROSECOND / factor;
  const convert = eachValue(8, (from, at, to, into) =>
    to.writeBigInt64LE(inRange(from.readBigInt64LE(at), -latest, latest, 'timestamp') * factor, into),
  );
  return { type: duckdb.TIMESTAMP, width: 8, convert };
}

/** The engine stores months, days and microseconds. */
export function intervalScalar(unit: IntervalUnit): Scalar {
  if (unit === IntervalUnit.YEAR_MONTH) {
    return {
      type: duckdb.INTERVAL,
      width: 4,
      convert: eachValue(16, (from, at, to, into) => from.copy(to, into, at, at + 4)),
    };
  }
  if (unit === IntervalUnit.DAY_TIME) {
    const convert = eachValue(16, (from, at, to, into) => {
      to.writeInt32LE(from.readInt32LE(at), into + 4);
      to.writeBigInt64LE(BigInt(from.readInt32LE(at + 4)) * 1000n, into + 8);
    });
    return { type: duckdb.INTERVAL, width: 8, parts: [4, 4], convert };
  }
  const convert = eachValue(16, (from, at, to, into) => {
    from.copy(to, into, at, at + 8);
    to.writeBigInt64LE(from.readBigInt64LE(at + 8) / 1000n, into + 8);
  });
  return { type: duckdb.INTERVAL, width: 16, parts: [4, 4, 8], convert };
}

/** A conversion that skips nulls, whose bytes may be anything. */
export function eachValue(
  width: number,
  convert: (from: Buffer, at: number, to: Buffer, into: number) => void,
): (values: Fixed) => Fixed {
  return (values) => {
    const from = asBuffer(values.data);
    const data = Buffer.alloc(values.length * width);
    for (let row = 0; row < values.length; row++) {
      if (!values.nulls?.[row]) convert(from, row * values.width, data, row * width);
    }
    return { ...values, width, data };
  };
}

/** Widens or narrows signed integers. */
export function resize(fromWidth: number, toWidth: number): (values: Fixed) => Fixed {
  const kept = Math.min(fromWidth, toWidth);
  return eachValue(toWidth, (from, at, to, into) => {
    const sign = from.readInt8(at + kept - 1) < 0 ? 0xff : 0;
    for (let byte = 0; byte < toWidth; byte++) to[into + byte] = byte < kept ? (from[at + byte] ?? 0) : sign;
    for (let byte = kept; byte < fromWidth; byte++) {
      if (from[at + byte] !== sign) throw damaged('a decimal has more digits than its type allows');
    }
  });
}

function decimalText(scale: number): (values: Fixed) => Values {
  return ({ data, width, length, nulls }) => {
    const texts = Array.from({ length }, (_, row) => {
      if (nulls?.[row]) return '';
      const bytes = Buffer.from(data.subarray(row * width, (row + 1) * width)).reverse();
      const unscaled = BigInt.asIntN(width * 8, BigInt(`0x${bytes.toString('hex')}`));
      if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
      return new duckdb.DuckDBDecimalValue(unscaled, MOST_DECIMAL256_DIGITS + 1, scale).toString();
    });
    return bytesOfTexts(texts, nulls);
  };
}

function fractionDigits(unit: TimeUnit): number {
  if (!(unit in TimeUnit)) throw damaged(`a time has an unknown unit (${unit})`);
  return unit * 3;
}

function inRange(value: bigint, least: bigint, most: bigint, what: string): bigint {
  if (value < least || value > most) throw damaged(`${value} is out of range for a ${what}`);
  return value;
}

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 1024;
  if (exponent === 0x1f) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return exponent === 0 ? sign * fraction * 2 ** -14 : sign * (1 + fraction) * 2 ** (exponent - 15);
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
