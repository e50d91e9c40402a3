import { isUtf8 } from 'node:buffer';
import { TidemarkError } from '../../support/errors.js';
import { CHUNK_BYTES, readChunks } from '../file-bytes.js';

const MARKS: [string, string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

export interface TextFile {
  path: string;
  encoding: string;
  /** Some of its lines are in UTF-8, as when files from two systems were joined. */
  partlyUtf8?: boolean;
}

export interface Sample {
  text: string;
  /** It is all of the file. */
  whole: boolean;
}

export interface TextSource extends TextFile {
  sample: Sample;
  /** Gets the file again, after a downloaded or unpacked copy of it is gone. */
  reopen<T>(use: (path: string) => Promise<T>): Promise<T>;
}

export class NotUtf8Error extends TidemarkError {
  /** Lone accents among ASCII letters, as Western languages have them, and no UTF-8 near them. */
  readonly looksWestern: boolean;

  constructor(bytes: Buffer, firstLine: number, isEnd = false) {
    const lines = bytes.toString('latin1').split(/\r\n?|\n/);
    const at = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
    super(
      `line ${firstLine + at} is not UTF-8${isEnd ? ', or the file is cut short there' : ''}. ` +
        'Set the encoding option, such as "windows-1252" or "shift_jis", or save the file as UTF-8.',
    );
    this.looksWestern = !lines.some((line) => /[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]/.test(line));
  }
}

/** A byte-order mark is certain, so it beats the option. */
export function detectEncoding(head: Buffer, option: string | undefined): string {
  const start = head.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (marked) return marked;
  if (option) return /^utf-?8$/i.test(option) ? 'utf-8' : option;
  if (/^(?:(?!00)..00){2}/.test(start)) return 'utf-16le';
  return /^(?:00(?!00)..){2}/.test(start) ? 'utf-16be' : 'utf-8';
}

/** The file's text in pieces, without its byte-order mark. Bytes that are not text in the encoding are an error. */
export function decode(file: TextFile): AsyncGenerator<string> {
  return file.encoding === 'utf-8' ? decodeUtf8(file.path) : decodeOther(file);
}

/** Enough of the file's start to tell its layout, even where one row is longer than a chunk. */
export async function readSample(file: TextFile): Promise<Sample> {
  let text = '';
  for await (const piece of decode(file)) {
    if (text.length >= 16 * CHUNK_BYTES || text.split(/[\r\n]+/, 20).length === 20) return { text, whole: false };
    text += piece;
  }
  return { text, whole: true };
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

/** The file in pieces that end with a line where they can, and never within a character of UTF-8. */
export async function* readLines(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of readChunks(path)) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1 || endOfWholeCharacters(bytes);
    yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  yield rest;
}

export function splitAtLineEnds(bytes: Buffer): Buffer[] {
  return bytes
    .toString('latin1')
    .split(/(?<=[\r\n])/)
    .map((line) => Buffer.from(line, 'latin1'));
}

/** In a Western code page, these characters would be such nonsense as Ã© and â€™. */
export function isWesternUtf8(line: Buffer): boolean {
  return isUtf8(line) && /[\xa0-\xff\u2000-\u20ff\ufeff]/.test(line.toString());
}

async function* decodeUtf8(path: string): AsyncGenerator<string> {
  let offset = 0;
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of readChunks(path)) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const whole = bytes.subarray(0, endOfWholeCharacters(bytes));
    if (!isUtf8(whole)) throw new NotUtf8Error(whole, await lineAt(path, offset));
    const text = whole.toString();
    yield offset === 0 ? text.replace(/^\uFEFF+/, '') : text;
    offset += whole.length;
    rest = bytes.subarray(whole.length);
  }
  if (rest.length > 0) throw new NotUtf8Error(rest, await lineAt(path, offset), true);
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    const size = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 0;
    if (size > 0) return size > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

async function lineAt(path: string, offset: number): Promise<number> {
  let line = 1;
  let last = '';
  for await (const chunk of offset > 0 ? readChunks(path, { end: offset - 1 }) : []) {
    const text = chunk.toString('latin1');
    line += countLineEnds(last + text) - countLineEnds(last);
    last = text.slice(-1);
  }
  return line;
}

async function* decodeOther({ path, encoding, partlyUtf8 }: TextFile): AsyncGenerator<string> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new TidemarkError(`"${encoding}" is not an encoding. Use a name such as "windows-1252" or "shift_jis".`);
  }
  const decoder = iconv.getDecoder(encoding);
  let line = 1;
  const checked = (text: string): string => {
    // The decoder writes this character for what it cannot read. Only a Unicode file can hold it in its own right.
    const at = /^utf/i.test(encoding) ? -1 : text.indexOf('\uFFFD');
    line += countLineEnds(at < 0 ? text : text.slice(0, at));
    if (at >= 0) throw new TidemarkError(`line ${line} is not ${encoding}. Correct the encoding option.`);
    return text;
  };
  const either = (line: Buffer): string => (isWesternUtf8(line) ? line.toString() : decoder.write(line));
  for await (const bytes of partlyUtf8 ? readLines(path) : readChunks(path)) {
    yield checked(partlyUtf8 ? splitAtLineEnds(bytes).map(either).join('') : decoder.write(bytes));
  }
  yield checked(decoder.end() ?? '');
}
