import { TidemarkError } from '../../support/errors.js';
import type { Spans } from '../arrow/values.js';

/** Where the values of one column lie in some bytes. */
export interface Fields extends Spans {
  view: DataView;
  length: number;
  nulls?: Uint8Array;
}

const HEADER_BYTES = 19;
const END = -1;
/** As many as one of the engine's chunks holds. */
const BATCH_ROWS = 2048;
const BATCH_BYTES = 256 * 1024;
const MOST_ROW_MB = 256;

export function emptyFields(view: DataView, length: number): Fields {
  return { view, length, starts: new Int32Array(length), sizes: new Int32Array(length) };
}

/** Notes the field at an offset, which starts with its size or with -1 for null, and gives the offset after it. */
export function takeField(fields: Fields, index: number, offset: number): number {
  const size = fields.view.getInt32(offset);
  if (size < 0) {
    fields.nulls ??= new Uint8Array(fields.length);
    fields.nulls[index] = 1;
    return offset + 4;
  }
  fields.starts[index] = offset + 4;
  fields.sizes[index] = size;
  return offset + 4 + size;
}

/** Notes the whole rows at the start of the bytes. `needed` is how many bytes the next row takes at least. */
function scan(columns: Fields[], view: DataView): { rows: number; used: number; needed: number } {
  const end = view.byteLength;
  let [rows, used] = [0, 0];
  for (; rows < BATCH_ROWS && used + 2 <= end && view.getInt16(used) !== END; rows++) {
    if (view.getInt16(used) !== columns.length) throw new TidemarkError('the server sent a row that cannot be read.');
    let offset = used + 2;
    for (let column = 0; column < columns.length; column++) {
      if (offset + 4 > end) return { rows, used, needed: offset + 4 - used };
      offset = takeField(columns[column] as Fields, rows, offset);
    }
    if (offset > end) return { rows, used, needed: offset - used };
    used = offset;
  }
  return { rows, used, needed: 0 };
}

function firstOf({ view, starts, sizes, nulls }: Fields, length: number, bytes: number): Fields {
  return {
    view: new DataView(view.buffer, view.byteOffset, bytes),
    length,
    starts: starts.subarray(0, length),
    sizes: sizes.subarray(0, length),
    nulls: nulls?.subarray(0, length),
  };
}

/** Cuts the output of a binary COPY into batches of rows, each given as its columns. No value is copied. */
export async function* splitRows(chunks: AsyncIterable<Buffer>, width: number): AsyncGenerator<Fields[]> {
  let pending: Buffer[] = [];
  let [size, wanted, skip] = [0, BATCH_BYTES, HEADER_BYTES];

  function* split(): Generator<Fields[]> {
    let bytes = Buffer.concat(pending).subarray(skip);
    for (;;) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      const columns = Array.from({ length: width }, () => emptyFields(view, BATCH_ROWS));
      const { rows, used, needed } = scan(columns, view);
      if (needed > MOST_ROW_MB * 2 ** 20)
        throw new TidemarkError(
          `a row is larger than ${MOST_ROW_MB} MB, which is the limit. Leave its largest value out.`,
        );
      if (rows > 0) yield columns.map((column) => firstOf(column, rows, used));
      bytes = bytes.subarray(used);
      if (rows === BATCH_ROWS) continue;
      [pending, size, wanted, skip] = [[bytes], bytes.length, Math.max(BATCH_BYTES, needed), 0];
      return;
    }
  }

  for await (const chunk of chunks) {
    pending.push(chunk);
    size += chunk.length;
    if (size >= wanted) yield* split();
  }
  yield* split();
  if (size !== 2 || pending[0]?.readInt16BE() !== END) throw new TidemarkError('the rows ended before their last one.');
}
