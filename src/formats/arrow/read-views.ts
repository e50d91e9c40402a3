import type { ArrowArray } from './arrays.js';
import type { BatchBody } from './batch-body.js';
import { damaged } from './fault.js';
import { type Bytes, copyBytes, LONGEST_INLINE, SLOT, startsOf, totalSize } from './values.js';

const READ_AHEAD = 2 ** 15;

/** A view holds a short value itself. For a longer one it names a buffer and a place in it. */
export function readViews(
  array: ArrowArray,
  start: number,
  length: number,
  body: BatchBody,
  nulls?: Uint8Array,
): Bytes {
  const bytes = body.bytes(array.buffers[0], start * SLOT, length * SLOT);
  const views = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (row: number, at: number): number => views.getInt32(row * SLOT + at * 4, !body.bigEndian);

  const sizes = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    if (nulls?.[row]) continue;
    if (word(row, 0) < 0) throw damaged('a value has a negative length');
    sizes[row] = word(row, 0);
  }
  body.spend(totalSize({ sizes }));
  const starts = startsOf(sizes);
  const data = new Uint8Array(totalSize({ sizes }));

  let page: { buffer: number; offset: number; bytes: Uint8Array } | undefined;
  for (let row = 0; row < length; row++) {
    const size = sizes[row] ?? 0;
    if (size <= LONGEST_INLINE) {
      copyBytes(bytes, row * SLOT + 4, size, data, starts[row] ?? 0);
      continue;
    }
    const buffer = word(row, 2);
    const offset = word(row, 3);
    if (page?.buffer !== buffer || offset < page.offset || offset + size > page.offset + page.bytes.length) {
      const source = body.buffer(buffer < 0 ? undefined : array.buffers[buffer + 1]);
      page = { buffer, offset, bytes: source.read(offset, Math.max(size, Math.min(READ_AHEAD, source.size - offset))) };
    }
    copyBytes(page.bytes, offset - page.offset, size, data, starts[row] ?? 0);
  }
  return { kind: 'bytes', length, nulls, data, starts, sizes };
}
