import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';

export const CHUNK_BYTES = 128 * 1024;

export interface Bytes {
  size: number;
  read(start: number, length: number): Buffer;
}

export function bytesOf(path: string): Bytes {
  return { size: statSync(path).size, read: (start, length) => readBytes(path, start, length) };
}

/** Fewer than `length` where the file ends sooner. */
export function readBytes(path: string, start: number, length: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, start));
  } finally {
    closeSync(descriptor);
  }
}

/** The position of the next byte that is not zero, or the size. */
export function skipZeros({ size, read }: Bytes, start: number): number {
  for (let from = start; from < size; from += CHUNK_BYTES) {
    const at = read(from, Math.min(CHUNK_BYTES, size - from)).findIndex((byte) => byte !== 0);
    if (at >= 0) return from + at;
  }
  return size;
}

/** `end` is the last byte that is read. */
export function readChunks(path: string, range: { start?: number; end?: number } = {}): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark: CHUNK_BYTES, ...range });
}
