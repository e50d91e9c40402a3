import { closeSync, openSync, writeFileSync } from 'node:fs';
import { decimalDigits, itemTypeOf } from '../../schema/column-type.js';
import type { Column, ColumnType } from '../../schema/spec.js';
import type { Values } from '../arrow/values.js';
import { type Page, PLAIN, pageOf, RLE, sizeOf } from './page.js';
import { type Struct, thrift } from './thrift.js';

const MAGIC = Buffer.from('PAR1');
const GROUP_ROWS = 120_000;
const GROUP_BYTES = 8 * 2 ** 20;
/** A wide table gets larger groups, since the footer has an entry for each column of each. */
const GROUP_BYTES_PER_COLUMN = 32 * 1024;

const [INT32, INT64, FLOAT, DOUBLE, BYTES, FIXED_BYTES] = [1, 2, 4, 5, 6, 7];
const [UTF8, LIST, DECIMAL, DATE, TIME_MICROS, TIMESTAMP_MICROS] = [0, 3, 5, 6, 8, 10];
const [OPTIONAL, REPEATED, UNCOMPRESSED] = [1, 2, 0];

/** The fields here and below are numbered as in Parquet's `parquet.thrift`. */
const LEAVES: Record<ColumnType, Struct> = {
  int32: { 1: INT32 },
  int64: { 1: INT64 },
  float32: { 1: FLOAT },
  float64: { 1: DOUBLE },
  date: { 1: INT32, 6: DATE },
  time: { 1: INT64, 6: TIME_MICROS },
  timestamp: { 1: INT64, 6: TIMESTAMP_MICROS },
  string: { 1: BYTES, 6: UTF8 },
  binary: { 1: BYTES },
  uuid: { 1: FIXED_BYTES, 2: 16, 10: { 14: {} } },
};

/** A column's elements in the schema, from the outermost list to its values. */
function elementsOf({ name, type }: Column): Struct[] {
  const [own, item, digits] = [{ 3: OPTIONAL, 4: name }, itemTypeOf(type), decimalDigits(type)];
  if (item)
    return [
      { ...own, 5: 1, 6: LIST },
      { 3: REPEATED, 4: 'list', 5: 1 },
      ...elementsOf({ name: 'element', type: item }),
    ];
  const leaf = digits ? { 1: INT64, 6: DECIMAL, 7: digits.fraction, 8: digits.whole + digits.fraction } : LEAVES[type];
  if (!leaf) throw new Error(`A spool takes no ${type}.`);
  return [{ ...own, ...leaf }];
}

/** A column's pages until their group is written. They are copied, so that their own buffers are freed soon. */
class PendingPages {
  #bytes = Buffer.alloc(0);
  #size = 0;
  #entries = 0;

  add({ pieces, entries }: Page): void {
    const needed = this.#size + sizeOf(pieces);
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], Math.ceil(1.5 * needed));
    for (const piece of pieces) {
      this.#bytes.set(piece, this.#size);
      this.#size += piece.length;
    }
    this.#entries += entries;
  }

  take(): { bytes: Uint8Array; entries: bigint } {
    const taken = { bytes: this.#bytes.subarray(0, this.#size), entries: BigInt(this.#entries) };
    [this.#size, this.#entries] = [0, 0];
    return taken;
  }
}

/**
 * Writes values to a scratch file as the plainest Parquet. That takes a fraction of the time that appending them to one
 * of the engine's tables does, and none of its memory. A decimal has 18 digits at most, and a uuid its bytes in order.
 */
export class ParquetSpool {
  readonly #file: number;
  readonly #columns: { elements: Struct[]; pending: PendingPages }[];
  readonly #groups: Struct[] = [];
  #written = 0;
  #rows = 0;
  #pending = { rows: 0, bytes: 0 };

  constructor(path: string, columns: Column[]) {
    this.#columns = columns.map((column) => ({ elements: elementsOf(column), pending: new PendingPages() }));
    this.#file = openSync(path, 'w');
    this.#write(MAGIC);
  }

  /** Some rows, as the values of each column. */
  add(batch: Values[]): void {
    for (const [at, values] of batch.entries()) {
      const page = pageOf(values);
      this.#columns[at]?.pending.add(page);
      this.#pending.bytes += sizeOf(page.pieces);
    }
    this.#pending.rows += batch[0]?.length ?? 0;
    const mostBytes = Math.max(GROUP_BYTES, batch.length * GROUP_BYTES_PER_COLUMN);
    if (this.#pending.rows >= GROUP_ROWS || this.#pending.bytes >= mostBytes) this.#endGroup();
  }

  /** Until then the file cannot be read. */
  finish(): void {
    if (this.#pending.rows > 0) this.#endGroup();
    const schema = [{ 4: 'rows', 5: this.#columns.length }, ...this.#columns.flatMap(({ elements }) => elements)];
    const footer = thrift({ 1: 1, 2: schema, 3: BigInt(this.#rows), 4: this.#groups });
    const size = Buffer.alloc(4);
    size.writeUInt32LE(footer.length);
    this.#write(Buffer.concat([footer, size, MAGIC]));
  }

  close(): void {
    closeSync(this.#file);
  }

  #endGroup(): void {
    const chunks = this.#columns.map(({ elements, pending }) => {
      const start = BigInt(this.#written);
      const { bytes, entries } = pending.take();
      this.#write(bytes);
      const [size, path] = [BigInt(this.#written) - start, elements.map((element) => String(element[4]))];
      const type = elements.at(-1)?.[1];
      return {
        2: start,
        3: { 1: type, 2: [PLAIN, RLE], 3: path, 4: UNCOMPRESSED, 5: entries, 6: size, 7: size, 9: start },
      };
    });
    this.#groups.push({ 1: chunks, 2: BigInt(this.#pending.bytes), 3: BigInt(this.#pending.rows) });
    this.#rows += this.#pending.rows;
    this.#pending = { rows: 0, bytes: 0 };
  }

  #write(bytes: Uint8Array): void {
    writeFileSync(this.#file, bytes);
    this.#written += bytes.length;
  }
}
