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
const BATCH_BYTES = 512 * 1024;
/** Of all the fields of a batch. */
const BATCH_FIELDS = BATCH_BYTES / 4;
const MOST_ROW_MB = 256;

export function emptyFields(view: DataView, length: number): Fields {
  return { view, length, starts: new Int32Array(length), sizes: new Int32Array(length), nulls: undefined };
}

/** Notes the field at an offset, which starts with its size or with -1 for null, and gives the offset after it. */
export function takeField(fields: Fields, index: number, offset: number): number {
  const size = fields.view.getInt32(offset);
  if (size < 0) {
    fields.nulls ??= new Uint8Array(fields.length);
    fields.nulls[index] = 1;
    fields.starts[index] = fields.sizes[index] = 0;
    return offset + 4;
  }
  fields.starts[index] = offset + 4;
  fields.sizes[index] = size;
  return offset + 4 + size;
}

/** Notes the whole rows at the start of the bytes. `needed` is how many bytes the next row takes at least. */
function scan(columns: Fields[], view: DataView): { rows: number; used: number; needed: number } {
  const end = view.byteLength;
  const most = columns[0]?.length ?? 0;
  let rows = 0;
  let used = 0;
  for (; rows < most && used + 2 <= end && view.getInt16(used) !== END; rows++) {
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

/** Cuts the output of a binary COPY into batches of rows, each given as its columns. One is valid only until the next. */
export async function* splitRows(chunks: AsyncIterable<Buffer>, width: number): AsyncGenerator<Fields[]> {
  const mostRows = Math.ceil(BATCH_FIELDS / width);
  const columns = Array.from({ length: width }, () => emptyFields(new DataView(new ArrayBuffer(0)), mostRows));
  // One buffer for all batches, since freed ones would stay in the process's memory.
  let bytes = Buffer.allocUnsafe(2 * BATCH_BYTES);
  let [start, end, wanted] = [HEADER_BYTES, 0, BATCH_BYTES];

  function* split(): Generator<Fields[]> {
    for (let isFull = true; isFull && start < end; ) {
      const view = new DataView(bytes.buffer, bytes.byteOffset + start, end - start);
      for (const column of columns) Object.assign(column, { view, nulls: undefined });
      const { rows, used, needed } = scan(columns, view);
      if (needed > MOST_ROW_MB * 2 ** 20) {
        throw new TidemarkError(
          `a row is larger than ${MOST_ROW_MB} MB, which is the limit. Leave its largest value out.`,
        );
      }
      if (rows > 0) yield columns.map((column) => firstOf(column, rows, used));
      [start, wanted, isFull] = [start + used, Math.max(BATCH_BYTES, needed), rows === mostRows];
    }
    bytes.copyWithin(0, start, end);
    [start, end] = [0, end - start];
  }

  for await (const chunk of chunks) {
    if (end + chunk.length > bytes.length)
      bytes = Buffer.concat([bytes.subarray(0, end)], Math.max(wanted, end + chunk.length) + BATCH_BYTES);
    end += chunk.copy(bytes, end);
    if (end >= wanted) yield* split();
  }
  yield* split();
  if (end !== 2 || bytes.readInt16BE() !== END) throw new TidemarkError('the rows ended before their last one.');
}
