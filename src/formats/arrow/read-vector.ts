import type { Vector } from '@duckdb/node-bindings';
import { bindings } from '../../frame/duckdb.js';
import { fromBits } from './bits.js';
import { type Bytes, copyBytes, LONGEST_INLINE, SLOT, type Spans, startsOf, totalSize } from './values.js';

// The engine stores strings one after another. Those this close are fetched in one call.
const WIDEST_GAP = 64;

export function readNulls(vector: Vector, length: number): Uint8Array | undefined {
  const validity = length > 0 && bindings.vector_get_validity(vector, Math.ceil(length / 64) * 8);
  return validity ? fromBits(validity, 0, length, 0) : undefined;
}

/** Where each list lies among the items. */
export function readSpans(vector: Vector, length: number, nulls?: Uint8Array): Spans {
  const words = wordsOf(slotsOf(vector, length));
  return { starts: wordOfEach(words, 0, nulls), sizes: wordOfEach(words, 2, nulls) };
}

/** A vector's strings, one after another. */
export function readBytes(vector: Vector, length: number, nulls?: Uint8Array): Bytes {
  const slots = slotsOf(vector, length);
  const words = wordsOf(slots);
  const sizes = wordOfEach(words, 0, nulls);
  const starts = startsOf(sizes);
  const data = new Uint8Array(totalSize({ sizes }));
  const sizeOf = (row: number): number => sizes[row] ?? 0;
  const distance = (from: number, to: number): number =>
    words[from * 4 + 3] === words[to * 4 + 3] ? (words[to * 4 + 2] ?? 0) - (words[from * 4 + 2] ?? 0) : -1;

  const long: number[] = [];
  for (let row = 0; row < length; row++) {
    if (sizeOf(row) > LONGEST_INLINE) long.push(row);
    else copyBytes(slots, row * SLOT + 4, sizeOf(row), data, starts[row] ?? 0);
  }
  for (let next = 0; next < long.length; ) {
    const from = next;
    const first = long[from] ?? 0;
    let size = 0;
    for (let row: number | undefined = first; row !== undefined; row = long[++next]) {
      const gap = distance(first, row) - size;
      if (gap < 0 || gap > WIDEST_GAP) break;
      size += gap + sizeOf(row);
    }
    const run = bindings.get_data_from_pointer(slots.buffer as ArrayBuffer, slots.byteOffset + first * SLOT + 8, size);
    for (const row of long.slice(from, next)) copyBytes(run, distance(first, row), sizeOf(row), data, starts[row] ?? 0);
  }
  return { kind: 'bytes', length, nulls, data, starts, sizes };
}

/** The slot of a null may hold anything, so it is not read. */
function wordOfEach(words: Uint32Array, word: number, nulls?: Uint8Array): Int32Array {
  const picked = new Int32Array(words.length / 4);
  for (let row = 0; row < picked.length; row++) {
    if (!nulls?.[row]) picked[row] = words[row * 4 + word] ?? 0;
  }
  return picked;
}

function slotsOf(vector: Vector, length: number): Uint8Array {
  return length === 0 ? new Uint8Array() : bindings.vector_get_data(vector, length * SLOT);
}

function wordsOf({ buffer, byteOffset, byteLength }: Uint8Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, byteLength / 4);
}
