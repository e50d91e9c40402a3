import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { damaged, truncated } from './fault.js';

/** Bytes that can be read in any order. A read is aligned for typed arrays, and must not be changed. */
export interface ByteSource {
  size: number;
  read(start: number, length: number): Buffer;
}

export interface FileSource extends ByteSource {
  /** Differs once the file is rewritten. */
  stamp: string;
  close(): void;
}

// The engine drops a scan that it no longer needs, as after a LIMIT, without telling anyone.
const abandoned = new FinalizationRegistry<number>((descriptor) => closeSync(descriptor));

/** Reads are synchronous because the engine asks for rows from a synchronous callback. */
export function fileSource(path: string): FileSource {
  const descriptor = openSync(path, 'r');
  const { size, mtimeMs } = fstatSync(descriptor);
  const source: FileSource = {
    size,
    stamp: `${size}:${mtimeMs}`,
    read(start, length) {
      const bytes = start >= 0 && length >= 0 && start + length <= size && Buffer.allocUnsafeSlow(length);
      if (!bytes || readSync(descriptor, bytes, 0, length, start) < length) {
        throw truncated(`it ends at byte ${size}, before the ${length} bytes that start at ${start}`);
      }
      return bytes;
    },
    close() {
      if (abandoned.unregister(source)) closeSync(descriptor);
    },
  };
  abandoned.register(source, descriptor, source);
  return source;
}

/** Bytes too many for memory, in a file that has no name by the time it is read. */
export function spilledSource(pieces: Iterable<Uint8Array>, path: string): FileSource {
  const descriptor = openSync(path, 'wx');
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
    return fileSource(path);
  } finally {
    closeSync(descriptor);
    unlinkSync(path);
  }
}

export function memorySource(bytes: Buffer): ByteSource {
  const whole = { size: bytes.length, read: (start: number, length: number) => bytes.subarray(start, start + length) };
  return partOf(whole, 0, bytes.length);
}

export function partOf(source: ByteSource, offset: number, size: number): ByteSource {
  return {
    size,
    read(start, length) {
      if (start >= 0 && length >= 0 && start + length <= size) return source.read(offset + start, length);
      throw damaged(`a buffer of ${size} bytes is said to hold ${length} bytes from ${start}`);
    },
  };
}
