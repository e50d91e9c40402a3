import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { detectDialect } from '../../formats/csv/detect-dialect.js';
import { detectFormat, detectTextFormat } from '../../formats/detect-format.js';
import { encodeRows } from '../../formats/export/write-rows.js';
import { writeParquet } from '../../formats/parquet.js';
import type { ReadOptions } from '../../formats/read-options.js';
import { detectEncoding, readSample } from '../../formats/text/decode.js';
import type { PlainFile } from '../../formats/with-plain-file.js';
import type { Relation } from '../../frame/relation.js';

/** How a file is stored, so that its copy can be stored alike. */
export interface Layout {
  format: Exclude<ReadOptions['format'], 'tsv' | undefined>;
  delimiter?: string;
}

export async function layoutOf({ path, head, plainName }: PlainFile, options: ReadOptions): Promise<Layout> {
  const named = options.format ?? detectFormat(plainName, head);
  if (named === 'arrow' || named === 'parquet' || named === 'xlsx') return { format: named };
  const sample = await readSample({ path, encoding: detectEncoding(head, options.encoding) });
  const format = options.format ?? detectTextFormat(named, sample.text);
  if (format === 'json' || format === 'jsonl') return { format };
  const { dialect, header } = detectDialect(sample, { options });
  return { format: 'csv', delimiter: header.names.length > 1 ? dialect.delimiter : ',' };
}

/** A workbook's rows are written as Parquet. */
export async function writeAs(
  rows: Relation,
  { format, delimiter }: Layout,
  gzip: boolean,
  path: string,
): Promise<void> {
  if (format === 'parquet' || format === 'xlsx') return writeParquet(rows, path);
  const bytes = encodeRows(rows, format === 'arrow' ? 'arrow-file' : format, { delimiter });
  await (gzip ? pipeline(bytes, createGzip(), createWriteStream(path)) : pipeline(bytes, createWriteStream(path)));
}
