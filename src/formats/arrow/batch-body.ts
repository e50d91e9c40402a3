import { fromBits } from './bits.js';
import { type ByteSource, type FileSource, memorySource, partOf, spilledSource } from './byte-source.js';
import type { Decompressor } from './decompress.js';
import { damaged } from './fault.js';
import type { Integer } from './field.js';
import type { Region } from './message.js';

/** A read needs more memory than it was allowed. One of fewer rows may not. */
export class OverBudget extends Error {}

interface BodyOptions {
  bigEndian: boolean;
  decompress?: Decompressor;
  /** A new path for a buffer that is too large for memory. */
  spillPath(): string;
}

const MOST_DECOMPRESSED_IN_MEMORY = 48 * 2 ** 20;
const STORED_UNCOMPRESSED = -1;
const LARGEST_JS_BUFFER = 2 ** 31;

/** The buffers of one batch, read a range at a time, and decompressed only if a query needs them. */
export class BatchBody {
  readonly #opened = new Map<Region, ByteSource>();
  readonly #spilled: FileSource[] = [];
  #inMemory = 0;
  #budget = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly options: BodyOptions,
  ) {}

  get bigEndian(): boolean {
    return this.options.bigEndian;
  }

  /** Sets how much the reads from now on may take. */
  allow(bytes: number): void {
    this.#budget = bytes;
  }

  spend(bytes: number): void {
    this.#budget -= bytes;
    if (this.#budget < 0) throw new OverBudget();
  }

  buffer(region: Region | undefined): ByteSource {
    if (!region) throw damaged('a value lies in a buffer that is not there');
    const opened = this.#opened.get(region) ?? this.#open(region);
    this.#opened.set(region, opened);
    return opened;
  }

  bytes(region: Region | undefined, start: number, length: number): Buffer {
    if (length === 0) return Buffer.alloc(0);
    const buffer = this.buffer(region);
    // A range outside the buffer is damage, however large it is.
    if (start + length <= buffer.size) this.spend(length);
    return buffer.read(start, length);
  }

  /** Values of `width` bytes each, made little-endian. */
  numbers(region: Region | undefined, start: number, count: number, width: number, parts = [width]): Buffer {
    const bytes = this.bytes(region, start * width, count * width);
    if (!this.bigEndian) return bytes;
    const swapped = Buffer.from(bytes);
    for (let at = 0; at < swapped.length; ) {
      for (const part of parts) {
        swapped.subarray(at, at + part).reverse();
        at += part;
      }
    }
    return swapped;
  }

  /** Offsets, sizes or keys. */
  integers(region: Region | undefined, start: number, count: number, { width, signed }: Integer): ArrayLike<number> {
    const { buffer, byteOffset } = this.numbers(region, start, count, width);
    const memory = buffer as ArrayBuffer;
    if (width === 1) return new (signed ? Int8Array : Uint8Array)(memory, byteOffset, count);
    if (width === 2) return new (signed ? Int16Array : Uint16Array)(memory, byteOffset, count);
    if (width === 4) return new (signed ? Int32Array : Uint32Array)(memory, byteOffset, count);
    const halves = new Int32Array(memory, byteOffset, count * 2);
    const wide = new Float64Array(count);
    for (let at = 0; at < count; at++) wide[at] = ((halves[2 * at] ?? 0) >>> 0) + (halves[2 * at + 1] ?? 0) * 2 ** 32;
    return wide;
  }

  /** A byte for each bit: 1 where the bit equals `wanted`. */
  bits(region: Region | undefined, start: number, count: number, wanted: 0 | 1): Uint8Array {
    const skipped = start % 8;
    const bytes = this.bytes(region, (start - skipped) / 8, Math.ceil((skipped + count) / 8));
    return fromBits(bytes, skipped, count, wanted);
  }

  close(): void {
    for (const file of this.#spilled) file.close();
  }

  #open({ offset, size }: Region): ByteSource {
    const { decompress, spillPath } = this.options;
    const stored = partOf(this.source, offset, size);
    if (!decompress || size === 0) return stored;
    const claimed = Number(stored.read(0, 8).readBigInt64LE());
    const content = partOf(stored, 8, size - 8);
    if (claimed === STORED_UNCOMPRESSED || claimed === 0) return content;
    if (claimed < 0) throw damaged('a compressed buffer has a negative length');
    // apache-arrow 21 for JavaScript writes the compressed length here, so the plain one has to be found out.
    const expected = claimed === content.size ? sizeOf(decompress(content, LARGEST_JS_BUFFER)) : claimed;

    const pieces = exactly(expected, decompress(content, expected));
    if (this.#inMemory + expected <= MOST_DECOMPRESSED_IN_MEMORY) {
      this.#inMemory += expected;
      return memorySource(Buffer.concat([...pieces]));
    }
    const file = spilledSource(pieces, spillPath());
    this.#spilled.push(file);
    return partOf(file, 0, expected);
  }
}

function sizeOf(pieces: Iterable<Uint8Array>): number {
  let size = 0;
  for (const piece of pieces) {
    size += piece.length;
    if (size > LARGEST_JS_BUFFER) throw damaged('a compressed buffer does not end');
  }
  return size;
}

function* exactly(expected: number, pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  let size = 0;
  for (const piece of pieces) {
    size += piece.length;
    if (size > expected) break;
    yield piece;
  }
  if (size !== expected) throw damaged(`a compressed buffer does not hold the ${expected} bytes that it claims`);
}
