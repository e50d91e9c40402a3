import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf, TidemarkError } from '../../support/errors.js';

// The record that ends an archive, and the two that a large one has before it.
const END_BYTES = 22 + 56 + 20;
const METHODS: Partial<Record<number, string>> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz' };

/** A zip archive, whose files are read as streams and checked against their checksums. */
export class Zip {
  private constructor(
    private readonly file: ZipFile,
    /** Without folders. */
    readonly entries: Entry[],
    private readonly kind: string,
  ) {}

  /** Messages call it a `kind`. */
  static async open(path: string, kind: 'zip archive' | 'xlsx workbook'): Promise<Zip> {
    let file: ZipFile | undefined;
    try {
      file = await yauzl.openPromise(path, { autoClose: false, lazyEntries: true });
      const entries: Entry[] = [];
      for await (const entry of file.eachEntry()) if (!entry.fileName.endsWith('/')) entries.push(entry);
      // Of two archives in one file, the later one's directions lead into the earlier one.
      if (file.fileSize - Number(file.readEntryCursor) > END_BYTES + file.comment.length) {
        throw new Error('more follows its list of files, as when two are joined');
      }
      return new Zip(file, entries, kind);
    } catch (error) {
      file?.close();
      throw unreadable(kind, error);
    }
  }

  async *read(entry: Entry): AsyncGenerator<Buffer> {
    const { fileName, compressionMethod: method } = entry;
    if (entry.isEncrypted()) throw new TidemarkError(`${fileName} in it has a password. Unpack it first.`);
    if (!entry.canDecodeFileData()) {
      const name = METHODS[method] ?? `method ${method}`;
      throw new TidemarkError(`${fileName} in it is compressed with ${name}. Unpack it, or zip it with Deflate.`);
    }
    let checksum = 0;
    try {
      for await (const chunk of await this.file.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error(`the checksum of ${fileName} is wrong`);
    } catch (error) {
      throw this.damaged(error);
    }
  }

  damaged(cause: unknown): TidemarkError {
    return unreadable(this.kind, cause);
  }

  close(): void {
    this.file.close();
  }
}

function unreadable(kind: string, cause: unknown): TidemarkError {
  if (cause instanceof TidemarkError) return cause;
  const what = messageOf(cause).replace(/\.\s.*|\.$/s, '');
  return new TidemarkError(`it is not a readable ${kind} (${what}). Save or fetch it again.`, { cause });
}
