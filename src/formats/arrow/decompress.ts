import { requirePackage } from '../../support/require-package.js';
import type { ByteSource } from './byte-source.js';
import { damaged } from './fault.js';

export type Codec = 'lz4' | 'zstd';

/** Yields the content a piece at a time, so that a buffer may be larger than memory. */
export type Decompressor = (compressed: ByteSource, expectedSize: number) => Iterable<Uint8Array>;

const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAGS = { independent: 0x20, blockChecksums: 0x10, contentSize: 0x08, contentChecksum: 0x04 };
const LZ4_STORED_BLOCK = 2 ** 31;
const LZ4_WINDOW = 2 ** 16;
const ZSTD_PIECE = 2 ** 20;
const MOST_EMPTY_PIECES = 16;

export async function loadDecompressor(codec: Codec): Promise<Decompressor> {
  return codec === 'lz4' ? loadLz4() : loadZstd();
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

async function loadZstd(): Promise<Decompressor> {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  await decoder.init();
  return function* (compressed) {
    let empty = 0;
    try {
      for (const piece of decoder.decodeStreaming(piecesOf(compressed))) {
        // On bad data the library yields nothing for ever, in place of an error.
        empty = piece.length === 0 ? empty + 1 : 0;
        if (empty > MOST_EMPTY_PIECES) throw new Error('The decoder makes no progress.');
        yield piece;
      }
    } catch {
      throw damaged('a ZSTD frame does not decompress');
    }
  };
}

function* piecesOf(source: ByteSource): Generator<Uint8Array> {
  for (let start = 0; start < source.size; start += ZSTD_PIECE) {
    yield source.read(start, Math.min(ZSTD_PIECE, source.size - start));
  }
}
