import type { Values } from '../arrow/values.js';
import { emptyFields, type Fields, takeField } from './split-rows.js';

/** Turns values from PostgreSQL's binary form into a spool's. Undefined if the engine's type cannot hold one. */
export type Decoder = (fields: Fields) => Values | undefined;

const WORD = 2 ** 32;
const INT32_MAX = 2 ** 31 - 1;
const INT32_MIN = -(2 ** 31);
/** PostgreSQL counts from 2000, and the engine from 1970. */
const EPOCH_DAYS = 10_957;
const EPOCH_MICROS = EPOCH_DAYS * 86_400e6;
const [EPOCH_HIGH, EPOCH_LOW] = [Math.floor(EPOCH_MICROS / WORD), EPOCH_MICROS % WORD];
const NUMERIC_NEGATIVE = 0x4000;
const POWERS = [1, 10, 100, 1000, 10_000];

function fixed({ length, nulls }: Fields, width: number, { buffer }: ArrayBufferView): Values {
  return { kind: 'fixed', length, nulls, width, data: new Uint8Array(buffer) };
}

export const oneByte: Decoder = (fields) => {
  const { view, length, starts } = fields;
  const words = new Int32Array(length);
  for (let at = 0; at < length; at++) words[at] = view.getUint8(starts[at] as number);
  return fixed(fields, 4, words);
};

export const twoBytes: Decoder = (fields) => {
  const { view, length, starts } = fields;
  const words = new Int32Array(length);
  for (let at = 0; at < length; at++) words[at] = view.getInt16(starts[at] as number);
  return fixed(fields, 4, words);
};

/** Each value as so many words, the least significant first. A null is zeros. */
function wordsOf({ view, length, starts, sizes }: Fields, count: number): Int32Array {
  const words = new Int32Array(length * count);
  for (let at = 0; at < length; at++) {
    if (sizes[at] === 0) continue;
    const last = (starts[at] as number) + 4 * (count - 1);
    for (let word = 0; word < count; word++) words[at * count + word] = view.getInt32(last - 4 * word);
  }
  return words;
}

export const fourBytes: Decoder = (fields) => fixed(fields, 4, wordsOf(fields, 1));

export const eightBytes: Decoder = (fields) => fixed(fields, 8, wordsOf(fields, 2));

export const uuid: Decoder = (fields) => {
  const { view, length, starts, sizes } = fields;
  const words = new Int32Array(length * 4);
  for (let word = 0; word < words.length; word++)
    if (sizes[word >> 2]) words[word] = view.getInt32((starts[word >> 2] as number) + 4 * (word & 3), true);
  return fixed(fields, 16, words);
};

/** Both take the greatest number for infinity. For its opposite PostgreSQL takes the least, and the engine the next. */
export const date: Decoder = (fields) => {
  const days = wordsOf(fields, 1);
  for (let at = 0; at < days.length; at++) {
    const day = days[at] as number;
    if (day !== INT32_MAX) days[at] = day + (day === INT32_MIN ? 1 : EPOCH_DAYS);
  }
  return fixed(fields, 4, days);
};

export const timestamp: Decoder = (fields) => {
  const words = wordsOf(fields, 2);
  for (let at = 0; at < words.length; at += 2) {
    const high = words[at + 1] as number;
    if (high === INT32_MIN) words[at] = 1;
    if (high === INT32_MIN || high === INT32_MAX) continue;
    const low = ((words[at] as number) >>> 0) + EPOCH_LOW;
    const shifted = high + EPOCH_HIGH + (low >= WORD ? 1 : 0);
    if (shifted >= INT32_MAX) return undefined;
    words[at] = low;
    words[at + 1] = shifted;
  }
  return fixed(fields, 8, words);
};

export const bytes: Decoder = ({ view, length, nulls, starts, sizes }) => {
  const data = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  return { kind: 'bytes', length, nulls, data, starts, sizes };
};

/**
 * A numeric of up to 18 digits, as a count of its smallest unit. It comes as groups of four digits, after their number,
 * the power of 10,000 of the first, its sign and its scale. The sign also tells NaN.
 */
export function shortNumeric(scale: number): Decoder {
  return (fields) => {
    const { view, length, starts, sizes } = fields;
    const words = new Int32Array(length * 2);
    for (let at = 0; at < length; at++) {
      if (sizes[at] === 0) continue;
      const start = starts[at] as number;
      const groups = view.getInt16(start);
      const sign = view.getUint16(start + 4);
      if (sign > NUMERIC_NEGATIVE) return undefined;
      let low = 0;
      let high = 0;
      for (let left = 4 * (view.getInt16(start + 2) + 1) + scale, next = 0; left > 0; left -= 4, next++) {
        const group = next < groups ? view.getInt16(start + 8 + 2 * next) : 0;
        const shift = POWERS[Math.min(4, left)] as number;
        low = low * shift + (group * shift) / 10_000;
        const carry = Math.floor(low / WORD);
        high = high * shift + carry;
        low -= carry * WORD;
      }
      words[2 * at] = sign ? -low : low;
      words[2 * at + 1] = sign ? ~high + (low === 0 ? 1 : 0) : high;
    }
    return fixed(fields, 8, words);
  };
}

/** An array starts with its number of dimensions, which is 0 if it is empty. Its type does not tell. */
export function dimensionsIn({ view, starts, sizes }: Fields): Set<number> {
  const counts = new Set(starts.map((start, at) => (sizes[at] ? view.getInt32(start) : 0)));
  counts.delete(0);
  return counts;
}

/** Arrays as lists so many deep. After 12 bytes come each dimension's size and first index, and then all the items. */
export function array(item: Decoder, depth: number): Decoder {
  return (fields) => {
    const { view, length, starts, sizes } = fields;
    const levels = Array.from({ length: depth }, () => ({ starts: [] as number[], sizes: [] as number[], total: 0 }));
    const counts = new Int32Array(length);
    for (let at = 0; at < length; at++) {
      const start = starts[at] as number;
      const dimensions = sizes[at] ? view.getInt32(start) : 0;
      if (dimensions !== 0 && dimensions !== depth) return undefined;
      let lists = 1;
      for (const [dimension, level] of levels.entries()) {
        const size = dimensions === 0 ? 0 : view.getInt32(start + 12 + 8 * dimension);
        for (let list = 0; list < lists; list++, level.total += size) {
          level.starts.push(level.total);
          level.sizes.push(size);
        }
        lists *= size;
      }
      counts[at] = lists;
    }

    const items = emptyFields(view, levels.at(-1)?.total ?? 0);
    for (let at = 0, index = 0; at < length; at++) {
      let offset = (starts[at] as number) + 12 + 8 * depth;
      for (let left = counts[at] as number; left > 0; left--) offset = takeField(items, index++, offset);
    }
    const inner = levels.reduceRight<Values | undefined>((within, level) => {
      const spans = { starts: Int32Array.from(level.starts), sizes: Int32Array.from(level.sizes) };
      return within && { kind: 'list', length: level.sizes.length, ...spans, items: within };
    }, item(items));
    return inner && { ...inner, nulls: fields.nulls };
  };
}
