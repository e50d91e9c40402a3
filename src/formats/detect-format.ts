import { TidemarkError } from '../support/errors.js';
import { PACKED_NAME } from './packing/detect-packing.js';
import type { ReadOptions } from './read-options.js';

type Format = NonNullable<ReadOptions['format']>;

const EXTENSIONS: [RegExp, Format][] = [
  [/\.(?:arrows?|feather|ipc)$/, 'arrow'],
  [/\.(?:parquet|pq)$/, 'parquet'],
  [/\.xls[xm]$/, 'xlsx'],
  [/\.(?:jsonl|ndjson)$/, 'jsonl'],
  [/\.json$/, 'json'],
  [/\.(?:csv|tsv|tab)$/, 'csv'],
];

const SIGNATURES: [string, Format][] = [
  ['ARROW1\0\0', 'arrow'],
  ['FEA1', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
  ['PAR1\x15', 'parquet'],
  ['PK\x03\x04', 'xlsx'],
];

const UNREADABLE: [string, string][] = [
  ['SQLite format 3\0', 'a SQLite database. Read it with a query, as a sqlite(…) input'],
  ['\xd0\xcf\x11\xe0', 'an xls workbook, or one with a password. Save it as xlsx with no password, or as CSV'],
  ['Obj\x01', 'an Avro file. Ask for the data as Parquet'],
  ['-----BEGIN PGP MESSAGE', 'encrypted with PGP. Decrypt it first'],
  ['age-encryption.org/', 'encrypted with age. Decrypt it first'],
  ['version https://git-lfs.', 'a Git LFS pointer, not the data. Run "git lfs pull"'],
  ['%PDF-', 'a PDF document. Ask for the data as CSV or xlsx'],
];

/**
 * A signature beats the name. Without one the name counts, so that a broken Arrow file fails as that and is not taken
 * for CSV. Undefined means some kind of text.
 */
export function detectFormat(name: string, head: Buffer): Format | undefined {
  const start = head.toString('latin1');
  const [, unreadable] = UNREADABLE.find(([signature]) => start.startsWith(signature)) ?? [];
  if (unreadable) throw new TidemarkError(`it is ${unreadable}.`);
  const signed = SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
  const bare = name.toLowerCase().replace(PACKED_NAME, '');
  const named = EXTENSIONS.find(([pattern]) => pattern.test(bare))?.[1];
  // An Arrow stream from before version 0.15 starts with a short length, and has no signature.
  const oldStream = head.length >= 8 && head.readUInt16LE(2) === 0 && head.readUInt32LE(4) === 16;
  return signed ?? named ?? (oldStream ? 'arrow' : undefined);
}

export function detectTextFormat(named: Format | undefined, sample: string): Format {
  if (named === 'json' || named === 'jsonl') return named;
  const start = sample.slice(0, 4096).trimStart();
  if (/^(?:\[\s*)?\{\s*"/.test(start) || (!named && /^(?:\[\s*\]|\{\s*\})\s*$/.test(start))) return 'json';
  if (/^<(?:!doctype|html|\?xml)/i.test(start)) {
    throw new TidemarkError('it holds HTML or XML, not a table. If it was downloaded, it may be an error page.');
  }
  const [firstLine = ''] = start.split(/[\r\n]/, 1);
  if ([...firstLine].some((character) => character < '\t' && character !== '\x01')) {
    throw new TidemarkError(
      'it is binary, and not Arrow, Parquet, xlsx, gzip, zstd or zip. If it is text after all, set the encoding option.',
    );
  }
  return 'csv';
}
