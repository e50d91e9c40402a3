import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import type { Entry } from 'yauzl';
import { MAX_ROW_CHARACTERS } from '../limits.js';
import { Zip } from '../packing/zip.js';

export type Attributes = Partial<Record<string, string>>;

/** Tags come without their namespace prefix. `text` is what stood just before the closing tag. */
export interface XmlVisitor {
  open?(tag: string, attributes: Attributes): void;
  close?(tag: string, text: string): void;
}

/** The XML parts of a workbook, read as streams. */
export class Archive {
  private constructor(
    private readonly zip: Zip,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(path: string): Promise<Archive> {
    const zip = await Zip.open(path, 'xlsx workbook');
    return new Archive(zip, new Map(zip.entries.map((entry) => [entry.fileName.toLowerCase(), entry])));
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
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw this.zip.damaged(`it lacks ${part}`);
    let sinceTag = 0;
    const parser = createParser(visitor, () => {
      sinceTag = 0;
    });
    const decoder = new StringDecoder();
    try {
      for await (const chunk of this.zip.read(entry)) {
        sinceTag += chunk.length;
        if (sinceTag > MAX_ROW_CHARACTERS) throw new Error('a cell is longer than the limit on a row');
        parser.write(decoder.write(chunk));
        yield;
      }
      parser.close();
    } catch (error) {
      throw this.zip.damaged(error);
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
