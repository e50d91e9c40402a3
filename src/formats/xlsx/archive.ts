import { StringDecoder } from 'node:string_decoder';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf, TidemarkError } from '../../support/errors.js';
import { MAX_ROW_CHARACTERS } from '../limits.js';

export type Attributes = Partial<Record<string, string>>;

/** Tags come without their namespace prefix. `text` is what stood just before the closing tag. */
export interface XmlVisitor {
  open?(tag: string, attributes: Attributes): void;
  close?(tag: string, text: string): void;
}

/** The XML parts of a workbook, read as streams. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(path: string): Promise<Archive> {
    const zip = await yauzl.openPromise(path, { autoClose: false, lazyEntries: true }).catch(damaged);
    const entries = new Map<string, Entry>();
    try {
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    } catch (error) {
      zip.close();
      damaged(error);
    }
    return new Archive(zip, entries);
  }

  /** The unpacked size of a part, or undefined if there is none. */
  sizeOf(part: string): number | undefined {
    return this.entries.get(part.toLowerCase())?.uncompressedSize;
  }

  async visit(part: string, visitor: XmlVisitor): Promise<void> {
    for await (const _ of this.visitInSteps(part, visitor));
  }

  /** Yields after each chunk, so that the caller can hand on what the visitor has gathered. */
  async *visitInSteps(part: string, visitor: XmlVisitor): AsyncGenerator<void> {
    const entry = this.entries.get(part.toLowerCase()) ?? damaged(`it lacks ${part}`);
    let sinceTag = 0;
    const parser = createParser(visitor, () => {
      sinceTag = 0;
    });
    const decoder = new StringDecoder();
    let checksum = 0;
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        sinceTag += chunk.length;
        if (sinceTag > MAX_ROW_CHARACTERS) throw new Error('a cell is longer than the limit on a row');
        parser.write(decoder.write(chunk));
        yield;
      }
      parser.close();
      if (checksum !== entry.crc32) throw new Error(`the checksum of ${part} is wrong`);
    } catch (error) {
      damaged(error);
    }
  }

  close(): void {
    this.zip.close();
  }
}

function createParser(visitor: XmlVisitor, onTag: () => void): SaxesParser<{ xmlns: false }> {
  const parser = new SaxesParser<{ xmlns: false }>({ xmlns: false });
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let text = '';
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    onTag();
    text = '';
    visitor.open?.(local(name), attributes);
  });
  parser.on('closetag', ({ name }) => visitor.close?.(local(name), text));
  return parser;
}

function damaged(cause: unknown): never {
  if (cause instanceof TidemarkError) throw cause;
  const what = messageOf(cause).replace(/\.\s.*|\.$/s, '');
  throw new TidemarkError(`it is not a readable xlsx workbook (${what}). Save or fetch it again.`, { cause });
}
