import { isAscii, isUtf8 } from 'node:buffer';
import { duckdb } from '../../frame/duckdb.js';
import { type ArrowArray, emptyArray } from './arrays.js';
import type { BatchBody } from './batch-body.js';
import { damaged } from './fault.js';
import type { Field, Integer } from './field.js';
import { readViews } from './read-views.js';
import { type Bytes, packBytes, type Spans, startsOf, take, type Values } from './values.js';

/** A range of one array, and what is needed to read it. */
interface Slice {
  array: ArrowArray;
  start: number;
  length: number;
  nulls?: Uint8Array;
  context: ReadContext;
}

export interface ReadContext {
  body: BatchBody;
  dictionary(id: bigint, entries: Field): Values | undefined;
}

/** A part of a child or a buffer, and where each value lies within that part. */
type Window = Spans & { from: number; size: number };

// What a value may take in spans, null marks and the engine's vector, beyond its bytes in the file.
const OVERHEAD = 8;
const TYPE_IDS = { width: 1, signed: true };
const UNION_OFFSETS = { width: 4, signed: true };

/** Nothing in the file is trusted: every offset and key is checked before the engine sees it. */
export function readValues(array: ArrowArray | undefined, start: number, length: number, context: ReadContext): Values {
  if (!array || start < 0 || start + length > array.length) throw damaged('a value lies outside its column');
  const { body } = context;
  const { field, buffers, children } = array;
  body.spend(length * OVERHEAD);
  const nulls = array.validity && body.bits(array.validity, start, length, 0);
  const slice = { array, start, length, nulls, context };
  if (field.kind === 'null' || (['struct', 'union'].includes(field.kind) && children.length === 0)) {
    return allNull(length);
  }
  switch (field.kind) {
    case 'bool':
      return { kind: 'fixed', length, nulls, width: 1, data: body.bits(buffers[0], start, length, 1) };
    case 'scalar': {
      const data = body.numbers(buffers[0], start, length, field.width, field.parts);
      const values = { kind: 'fixed', length, nulls, width: field.width, data } as const;
      return field.convert?.(values) ?? values;
    }
    case 'view':
      return checkText(field, readViews(array, start, length, body, nulls));
    case 'bytes':
      return readBytes(slice, byOffsets(slice, field.offsets));
    case 'fixed-bytes':
      return readBytes(slice, evenly(slice, field));
    case 'list':
      return readList(slice, byOffsets(slice, field.offsets));
    case 'list-view':
      return readList(slice, byViews(slice, field.offsets));
    case 'fixed-list':
      return readList(slice, evenly(slice, field));
    case 'dictionary': {
      // A column that is all null may come before its dictionary, or without one.
      const entries = context.dictionary(field.id, field.entries);
      return readKeys(slice, field.keys, entries ?? readValues(emptyArray(field.entries), 0, 0, context));
    }
    case 'union':
      return readUnion(slice, field);
    case 'run-end':
      return readRuns(slice, field.ends);
    default:
      return { kind: 'struct', length, nulls, fields: children.map((one) => readValues(one, start, length, context)) };
  }
}

function allNull(length: number): Bytes {
  const none = new Int32Array(length);
  const nulls = new Uint8Array(length).fill(1);
  return { kind: 'bytes', length, nulls, data: new Uint8Array(), starts: none, sizes: none };
}

function byOffsets({ array, start, length, nulls, context }: Slice, type: Integer): Window {
  // An empty array may have no offsets at all.
  const offsets = length === 0 ? new Int32Array(1) : context.body.integers(array.buffers[0], start, length + 1, type);
  const from = offsets[0] ?? 0;
  const both = new Int32Array(length * 2);
  let previous = from;
  for (let row = 0; row < length; row++) {
    const next = offsets[row + 1] ?? 0;
    if (next < previous) throw damaged(`the offsets of column "${array.field.name}" run backwards`);
    both[row] = previous - from;
    both[length + row] = nulls?.[row] ? 0 : next - previous;
    previous = next;
  }
  return { from, size: previous - from, starts: both.subarray(0, length), sizes: both.subarray(length) };
}

function evenly({ start, length, nulls }: Slice, { size }: { size: number }): Window {
  const all = new Int32Array(length).fill(size);
  const sizes = all.map((_, row) => (nulls?.[row] ? 0 : size));
  return { from: start * size, size: length * size, starts: startsOf(all), sizes };
}

function byViews({ array, start, length, nulls, context: { body } }: Slice, type: Integer): Window {
  const sizes = Array.from(body.integers(array.buffers[1], start, length, type), (size, at) =>
    nulls?.[at] ? 0 : size,
  );
  return covering(body.integers(array.buffers[0], start, length, type), sizes);
}

/** The smallest window that holds spans which come in any order. */
function covering(offsets: ArrayLike<number>, sizes: number[]): Window {
  let from = Number.POSITIVE_INFINITY;
  let end = 0;
  sizes.forEach((size, row) => {
    if (size === 0) return;
    if (size < 0 || (offsets[row] ?? 0) < 0) throw damaged('a value has a negative offset or length');
    from = Math.min(from, offsets[row] ?? 0);
    end = Math.max(end, (offsets[row] ?? 0) + size);
  });
  from = Math.min(from, end);
  const starts = Int32Array.from(sizes, (size, row) => (size === 0 ? 0 : (offsets[row] ?? 0) - from));
  return { from, size: end - from, starts, sizes: Int32Array.from(sizes) };
}

function readBytes({ array, length, nulls, context }: Slice, { from, size, ...spans }: Window): Values {
  const data = context.body.bytes(array.buffers.at(-1), from, size);
  return checkText(array.field, { kind: 'bytes', length, nulls, ...spans, data });
}

function readList({ array, length, nulls, context }: Slice, { from, size, ...spans }: Window): Values {
  return { kind: 'list', length, nulls, ...spans, items: readValues(array.children[0], from, size, context) };
}

function readKeys({ array, start, length, nulls, context }: Slice, type: Integer, entries: Values): Values {
  const keys = context.body.integers(array.buffers[0], start, length, type);
  const positions = new Int32Array(length).fill(-1);
  for (let row = 0; row < length; row++) {
    if (nulls?.[row]) continue;
    const key = keys[row] ?? -1;
    if (key < 0 || key >= entries.length) throw damaged(`key ${key} is not in the dictionary of "${array.field.name}"`);
    positions[row] = key;
  }
  return take(entries, positions);
}

/** A struct with a field for each member, all null but the one that is set. */
function readUnion(slice: Slice, { dense, typeIds }: { dense: boolean; typeIds: number[] }): Values {
  const { array, start, length, nulls, context } = slice;
  const ids = Array.from(context.body.integers(array.buffers[0], start, length, TYPE_IDS));
  const members = ids.map((id, row) => (nulls?.[row] ? undefined : typeIds.indexOf(id)));
  if (members.includes(-1)) throw damaged(`union "${array.field.name}" holds a value of none of its types`);
  const offsets = dense
    ? context.body.integers(array.buffers[1], start, length, UNION_OFFSETS)
    : ids.map((_, row) => start + row);
  const fields = array.children.map((child, member) => {
    const chosen = members.map((each) => Number(each === member));
    const { from, size, starts } = covering(offsets, chosen);
    const positions = starts.map((position, row) => (chosen[row] ? position : -1));
    return take(readValues(child, from, size, context), positions);
  });
  return { kind: 'struct', length, nulls, fields };
}

function readRuns({ array, start, length, context }: Slice, type: Integer): Values {
  const [ends, values] = array.children;
  const runs = ends?.length ?? 0;
  let first = 0;
  for (let last = runs; first < last; ) {
    const middle = Math.floor((first + last) / 2);
    if ((context.body.integers(ends?.buffers[0], middle, 1, type)[0] ?? 0) > start) last = middle;
    else first = middle + 1;
  }
  const nextEnds = context.body.integers(ends?.buffers[0], first, Math.min(length, runs - first), type);
  const positions = new Int32Array(length);
  let run = 0;
  for (let row = 0; row < length; run++) {
    const end = Math.min(length, (nextEnds[run] ?? 0) - start);
    if (end <= row) throw damaged(`the runs of column "${array.field.name}" do not cover its rows`);
    positions.fill(run, row, end);
    row = end;
  }
  return take(readValues(values, first, run, context), positions);
}

/** Checks all the text at once. The bytes under a null may be anything, so those are dropped if they get in the way. */
function checkText(field: Field, values: Bytes): Bytes {
  if (field.type !== duckdb.VARCHAR || isWholeUtf8(values)) return values;
  const packed = packBytes(values);
  if (isWholeUtf8(packed)) return packed;
  throw damaged(`column "${field.name}" holds text that is not UTF-8`);
}

function isWholeUtf8({ data, starts }: Bytes): boolean {
  if (isAscii(data)) return true;
  if (!isUtf8(data)) return false;
  for (let row = 0; row < starts.length; row++) {
    const withinCharacter = ((data[starts[row] ?? 0] ?? 0) & 0xc0) === 0x80;
    if (withinCharacter) return false;
  }
  return true;
}
