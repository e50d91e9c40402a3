import { requirePackage } from '../../support/require-package.js';
import { loadZstd } from '../packing/zstd.js';
import type { ByteSource } from './byte-source.js';
import { damaged } from './fault.js';

export type Codec = 'lz4' | 'zstd';

/** Yields the content a piece at a time, so that a buffer may be larger than memory. */
export type Decompressor = (compressed: ByteSource, expectedSize: number) => Iterable<Uint8Array>;

const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAGS = { independent: 0x20, blockChecksums: 0x10, contentSize: 0x08, contentChecksum: 0x04 };
const LZ4_STORED_BLOCK = 2 ** 31;
const LZ4_WINDOW = 2 ** 16;

export async function loadDecompressor(codec: Codec): Promise<Decompressor> {
  return codec === 'lz4' ? loadLz4() : loadZstd(() => damaged('a ZSTD frame does not decompress'));
}

/** The library decodes whole frames only in memory, so the frame is taken apart here and its blocks handed over. */
function loadLz4(): Decompressor {
  const { uncompressSync }: typeof import('lz4-napi') = requirePackage('lz4-napi');
  const { Xxh32 }: typeof import('@node-rs/xxhash') = requirePackage('@node-rs/xxhash');
  const decode = (block: Buffer, capacity: number, window?: Buffer): Buffer => {
    const sized = Buffer.allocUnsafe(4 + block.length);
    block.copy(sized, sized.writeUInt32LE(capacity));
    try {
      return uncompressSync(sized, window);
    } catch {
      throw damaged('an LZ4 block does not decompress');
    }
  };

  return function* (compressed, expectedSize) {
    const header = compressed.read(0, 6);
    if (header.readUInt32LE(0) !== LZ4_MAGIC) throw damaged('a compressed buffer is no LZ4 frame');
    const has = (flag: keyof typeof LZ4_FLAGS): boolean => (header.readUInt8(4) & LZ4_FLAGS[flag]) !== 0;
    const capacity = Math.min(expectedSize, 4 ** (4 + ((header.readUInt8(5) >> 4) & 7)));
    const checksum = has('contentChecksum') ? new Xxh32() : undefined;
    let position = has('contentSize') ? 15 : 7;
    const next = (length: number): Buffer => {
      position += length;
      return compressed.read(position - length, length);
    };
    let window: Buffer | undefined;
    for (let mark = next(4).readUInt32LE(); mark !== 0; mark = next(4).readUInt32LE()) {
      const block = next(mark % LZ4_STORED_BLOCK);
      if (has('blockChecksums')) verify(new Xxh32().update(block).digest(), next(4));
      const piece = mark >= LZ4_STORED_BLOCK ? block : decode(block, capacity, window);
      if (!has('independent')) window = slide(window, piece);
      checksum?.update(piece);
      yield piece;
    }
    if (checksum) verify(checksum.digest(), next(4));
  };
}

/** The most recent output, which the next block may refer to. */
function slide(window: Buffer | undefined, piece: Buffer): Buffer {
  return (window && piece.length < LZ4_WINDOW ? Buffer.concat([window, piece]) : piece).subarray(-LZ4_WINDOW);
}

function verify(checksum: number, stored: Buffer): void {
  if (checksum !== stored.readUInt32LE()) throw damaged('an LZ4 checksum does not match');
}
