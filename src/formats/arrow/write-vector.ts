import type { Vector } from '@duckdb/node-bindings';
import { bindings } from '../../frame/duckdb.js';
import { toBits } from './bits.js';
import { type Bytes, type List, LONGEST_INLINE, packBytes, packList, SLOT, totalSize, type Values } from './values.js';

// At N + 8, the mask that keeps a word's first N bytes. The engine's comparisons need zeros after a short string.
const KEPT_BYTES = Int32Array.from({ length: 21 }, (_, at) => 256 ** Math.max(0, Math.min(4, at - 8)) - 1);

let reusedSlots = new Int32Array();

/** Fills one of the engine's vectors from its start. `inherited` marks the rows where an enclosing struct is null. */
export function writeVector(vector: Vector, values: Values, inherited?: Uint8Array): void {
  if (values.length === 0) return;
  const own = values.nulls;
  const nulls = own && inherited ? own.map((isNull, row) => isNull | (inherited[row] ?? 0)) : (own ?? inherited);
  switch (values.kind) {
    case 'fixed':
      copy(vector, values.data);
      break;
    case 'bytes':
      // A few values of a large dictionary need not bring all of it along.
      writeBytes(vector, totalSize(values) * 2 < values.data.length ? packBytes(values) : values);
      break;
    case 'list':
      writeList(vector, totalSize(values) < values.items.length ? packList(values) : values);
      break;
    case 'struct':
      for (const [at, field] of values.fields.entries()) {
        writeVector(bindings.struct_vector_get_child(vector, at), field, nulls);
      }
  }
  if (nulls) writeNulls(vector, nulls);
}

function copy(vector: Vector, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  bindings.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

function writeNulls(vector: Vector, nulls: Uint8Array): void {
  const valid = toBits(nulls, 0);
  bindings.vector_ensure_validity_writable(vector);
  bindings.copy_data_to_vector_validity(vector, 0, valid.buffer as ArrayBuffer, 0, valid.byteLength);
}

function writeList(vector: Vector, { length, starts, sizes, items }: List): void {
  const entries = new Int32Array(length * 4);
  for (let row = 0; row < length; row++) {
    entries[row * 4] = starts[row] ?? 0;
    entries[row * 4 + 2] = sizes[row] ?? 0;
  }
  copy(vector, entries);
  bindings.list_vector_reserve(vector, items.length);
  bindings.list_vector_set_size(vector, items.length);
  writeVector(bindings.list_vector_get_child(vector), items);
}

/**
 * The engine keeps a string in a slot of four words: its length, then either up to 12 bytes or the first 4 and a
 * pointer. A call for each long string would take most of a scan's time, so all the bytes are handed over as one
 * string, which the vector then owns, and the slots point into that.
 */
function writeBytes(vector: Vector, { length, data, starts, sizes }: Bytes): void {
  if (reusedSlots.length < length * 4) reusedSlots = new Int32Array(length * 4);
  const slots = reusedSlots.subarray(0, length * 4);
  const [low, high] = data.length > LONGEST_INLINE ? handOver(vector, data) : [0, 0];
  // Whole words are read even of the last string, so there must be bytes after it.
  const padded = Buffer.concat([data], data.length + LONGEST_INLINE);
  const view = new DataView(padded.buffer, padded.byteOffset, padded.length);
  for (let row = 0, slot = 0; row < length; row++, slot += 4) {
    const start = starts[row] ?? 0;
    const size = sizes[row] ?? 0;
    slots[slot] = size;
    if (size <= LONGEST_INLINE) {
      slots[slot + 1] = view.getInt32(start, true) & (KEPT_BYTES[size + 8] ?? 0);
      slots[slot + 2] = view.getInt32(start + 4, true) & (KEPT_BYTES[size + 4] ?? 0);
      slots[slot + 3] = view.getInt32(start + 8, true) & (KEPT_BYTES[size] ?? 0);
    } else {
      slots[slot + 1] = view.getInt32(start, true);
      slots[slot + 2] = low + start;
      slots[slot + 3] = high + (low + start >= 2 ** 32 ? 1 : 0);
    }
  }
  copy(vector, slots);
}

/** The low and high halves of the address at which the vector keeps its copy of the bytes. */
function handOver(vector: Vector, data: Uint8Array): [number, number] {
  copy(vector, new Uint8Array(SLOT));
  bindings.vector_assign_string_element_len(vector, 0, data);
  const slot = Buffer.from(bindings.vector_get_data(vector, SLOT));
  if (slot.readUInt32LE(0) !== data.length) throw new Error('The engine did not take the text of a chunk.');
  return [slot.readUInt32LE(8), slot.readUInt32LE(12)];
}
