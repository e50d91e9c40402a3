import { toBits } from '../arrow/bits.js';
import { type Bytes, type Fixed, totalSize, type Values } from '../arrow/values.js';
import { thrift, varint } from './thrift.js';

export const [PLAIN, RLE] = [0, 3];
const DATA_PAGE = 0;
/** Above this, one call copies a value sooner than a loop. */
const LONG_VALUE = 128;

export interface Page {
  pieces: Uint8Array[];
  /** Its values, nulls and empty lists together. */
  entries: number;
}

/** Levels as one run of packed bits, after its size. */
function levelRun(bits: Uint8Array, count: number, width: number): Uint8Array[] {
  const groups = Math.ceil(count / 8);
  const head = Buffer.from([0, 0, 0, 0, ...varint(2 * groups + 1)]);
  head.writeUInt32LE(head.length - 4 + groups * width);
  return [head, bits.subarray(0, groups * width)];
}

function packLevels(levels: number[], most: number): Uint8Array[] {
  const width = 32 - Math.clz32(most);
  const bits = new Uint8Array(Math.ceil(levels.length / 8) * width);
  for (let at = 0; at < levels.length; at++) {
    const [byte, shifted] = [(at * width) >> 3, (levels[at] as number) << ((at * width) & 7)];
    bits[byte] = (bits[byte] as number) | shifted;
    if (shifted > 255) bits[byte + 1] = shifted >> 8;
  }
  return levelRun(bits, levels.length, width);
}

function flatLevels({ length, nulls }: Values): Uint8Array[] {
  if (nulls) return levelRun(toBits(nulls, 0), length, 1);
  const run = [...varint(2 * length), 1];
  return [Uint8Array.from([run.length, 0, 0, 0, ...run])];
}

/** For each entry, the depth of the list that it continues, and how much of its path is neither null nor empty. */
function listLevels(values: Values, depth: number): Page {
  const [repeated, defined]: [number[], number[]] = [[], []];
  const visit = (within: Values, at: number, level: number, continues: number): void => {
    if (within.kind === 'list' && within.sizes[at]) {
      for (let item = 0; item < (within.sizes[at] as number); item++)
        visit(within.items, (within.starts[at] as number) + item, level + 1, item === 0 ? continues : level + 1);
      return;
    }
    repeated.push(continues);
    defined.push(2 * level + (within.nulls?.[at] ? 0 : 1));
  };
  for (let at = 0; at < values.length; at++) visit(values, at, 0, 0);
  return { pieces: [...packLevels(repeated, depth), ...packLevels(defined, 2 * depth + 1)], entries: defined.length };
}

/** Its width is a number of whole words. */
function plainFixed({ data, width, length, nulls }: Fixed): Uint8Array {
  if (!nulls) return data;
  const [words, count] = [new Int32Array(data.buffer, data.byteOffset, data.length / 4), width / 4];
  const kept = new Int32Array(words.length);
  let filled = 0;
  for (let at = 0; at < length; at++) {
    if (nulls[at]) continue;
    for (let word = at * count; word < (at + 1) * count; word++) kept[filled++] = words[word] as number;
  }
  return new Uint8Array(kept.buffer, 0, 4 * filled);
}

/** Each after its size. They are copied by the word, and the next value overwrites what was too much. */
function plainBytes(values: Bytes): Uint8Array {
  const { data, starts, sizes, length, nulls } = values;
  const plain = Buffer.allocUnsafe(totalSize(values) + 4 * length + 4);
  const from = new DataView(data.buffer, data.byteOffset, data.length);
  const to = new DataView(plain.buffer, plain.byteOffset, plain.length);
  let filled = 0;
  for (let at = 0; at < length; at++) {
    if (nulls?.[at]) continue;
    const start = starts[at] as number;
    const size = sizes[at] as number;
    to.setInt32(filled, size, true);
    filled += 4;
    if (size > LONG_VALUE || start + size + 4 > data.length) plain.set(data.subarray(start, start + size), filled);
    else for (let byte = 0; byte < size; byte += 4) to.setInt32(filled + byte, from.getInt32(start + byte, true), true);
    filled += size;
  }
  return plain.subarray(0, filled);
}

export function sizeOf(pieces: Uint8Array[]): number {
  return pieces.reduce((sum, { length }) => sum + length, 0);
}

/** A page of Parquet with its header, neither encoded nor compressed. Lists hold just their own items, in order. */
export function pageOf(values: Values): Page {
  let [leaves, depth] = [values, 0];
  for (; leaves.kind === 'list'; depth++) leaves = leaves.items;
  if (leaves.kind === 'struct') throw new Error('A spool takes no structs.');
  const { pieces, entries } =
    depth > 0 ? listLevels(values, depth) : { pieces: flatLevels(values), entries: values.length };
  pieces.push(leaves.kind === 'bytes' ? plainBytes(leaves) : plainFixed(leaves));
  const size = sizeOf(pieces);
  const header = thrift({ 1: DATA_PAGE, 2: size, 3: size, 5: { 1: entries, 2: PLAIN, 3: RLE, 4: RLE } });
  return { pieces: [header, ...pieces], entries };
}
