import type { Writable } from 'node:stream';
import { bindings } from '../../frame/duckdb.js';
import type { Relation } from '../../frame/relation.js';
import { readBytes } from '../arrow/read-vector.js';
import { castColumns } from '../cast-columns.js';
import { type CsvOptions, csvHeader, csvRow } from './csv-sql.js';
import { streamChunks } from './stream-chunks.js';
import { jsonObject } from './text-sql.js';

/** `json` is one array. `arrow` is the stream format, which can be read as it arrives. */
type RowFormat = 'jsonl' | 'json' | 'csv' | 'arrow' | 'arrow-file';

/** Writes no faster than the destination takes it, and leaves it open. */
export async function writeRows(
  relation: Relation,
  format: RowFormat,
  destination: Writable,
  options: CsvOptions = {},
): Promise<void> {
  for await (const bytes of encodeRows(relation, format, options)) {
    // No fetch runs ahead of a write: a process that exits on a closed pipe would wait for that fetch for ever.
    await new Promise((resolve, reject) =>
      destination.write(bytes, (error) => (error ? reject(error) : resolve(null))),
    );
  }
}

export async function* encodeRows(
  relation: Relation,
  format: RowFormat,
  options: CsvOptions,
): AsyncGenerator<Uint8Array> {
  if (format === 'arrow' || format === 'arrow-file') {
    const { arrowBytes } = await import('../arrow/to-arrow-table.js');
    return yield* arrowBytes(relation, format === 'arrow' ? 'stream' : 'file');
  }
  const { sql, columns } = castColumns(relation);
  if (format === 'jsonl') return yield* textOfRows(`SELECT ${jsonObject(columns)} || chr(10) FROM (${sql})`);
  if (format === 'json') return yield* jsonArray(textOfRows(`SELECT e',\\n' || ${jsonObject(columns)} FROM (${sql})`));
  yield* textOfRows(`SELECT ${csvHeader(columns, options)} || chr(10)`);
  yield* textOfRows(`SELECT ${csvRow(columns, options)} || chr(10) FROM (${sql})`);
}

/** The bytes of a query's one column of text. */
export async function* textOfRows(sql: string): AsyncGenerator<Uint8Array> {
  for await (const { chunk, rowCount } of streamChunks(sql)) {
    yield readBytes(bindings.data_chunk_get_vector(chunk, 0), rowCount).data;
  }
}

/** Every row comes with a comma ahead of it. The first one's becomes the bracket. */
async function* jsonArray(rows: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let opened = false;
  for await (const bytes of rows) {
    if (!opened) bytes.set(Buffer.from('['));
    opened = true;
    yield bytes;
  }
  yield Buffer.from(opened ? '\n]\n' : '[]\n');
}
