/**
 * A run of one column's values, in buffers and never as one object each. `nulls` has a byte per value, 1 for null,
 * and is absent if there is none.
 */
export type Values = Fixed | Bytes | List | Struct;

interface Base {
  length: number;
  nulls?: Uint8Array;
}

/** Laid out as the engine stores them. */
export interface Fixed extends Base {
  kind: 'fixed';
  width: number;
  data: Uint8Array;
}

/** Which part of something shared each value is. A null takes none. */
export interface Spans {
  starts: Int32Array;
  sizes: Int32Array;
}

export interface Bytes extends Base, Spans {
  kind: 'bytes';
  data: Uint8Array;
}

export interface List extends Base, Spans {
  kind: 'list';
  items: Values;
}

interface Struct extends Base {
  kind: 'struct';
  fields: Values[];
}

// The engine's strings and Arrow's views both take a slot of 16 bytes, which holds a short value itself.
export const SLOT = 16;
export const LONGEST_INLINE = 12;
// Below this a loop beats the call that copies a range.
const SHORT_COPY = 48;

/** The values at the given positions, with null for a negative one. Text and items are shared, not copied. */
export function take(values: Values, positions: Int32Array): Values {
  const base = { length: positions.length, nulls: takeNulls(values.nulls, positions) };
  switch (values.kind) {
    case 'fixed':
      return { ...values, ...base, data: takeFixed(values, positions) };
    case 'struct':
      return { ...values, ...base, fields: values.fields.map((field) => take(field, positions)) };
    default:
      return { ...values, ...base, starts: pick(values.starts, positions), sizes: pick(values.sizes, positions) };
  }
}

/** The parts must be of one type, and there must be one at least. */
export function concat(parts: Values[]): Values {
  const first = parts[0] as Values;
  if (parts.length === 1) return first;
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const nulls = parts.some((part) => part.nulls)
    ? Buffer.concat(parts.map((part) => part.nulls ?? new Uint8Array(part.length)))
    : undefined;
  switch (first.kind) {
    case 'fixed':
      return { ...first, length, nulls, data: Buffer.concat((parts as Fixed[]).map((part) => part.data)) };
    case 'struct': {
      const fields = first.fields.map((_, at) => concat((parts as Struct[]).flatMap((part) => part.fields[at] ?? [])));
      return { ...first, length, nulls, fields };
    }
    case 'bytes': {
      const data = Buffer.concat((parts as Bytes[]).map((part) => part.data));
      return { ...first, length, nulls, ...concatSpans(parts as Bytes[], length), data };
    }
    case 'list': {
      const items = concat((parts as List[]).map((part) => part.items));
      return { ...first, length, nulls, ...concatSpans(parts as List[], length), items };
    }
  }
}

/** The same values, holding only the bytes that they use, in order. */
export function packBytes(values: Bytes): Bytes {
  const starts = startsOf(values.sizes);
  const data = new Uint8Array(totalSize(values));
  for (let at = 0; at < values.length; at++) {
    copyBytes(values.data, values.starts[at] ?? 0, values.sizes[at] ?? 0, data, starts[at] ?? 0);
  }
  return { ...values, starts, data };
}

/** The same lists, holding only the items that they use, in order. */
export function packList(values: List): List {
  const positions = new Int32Array(totalSize(values));
  for (let at = 0, filled = 0; at < values.length; at++) {
    for (let item = 0; item < (values.sizes[at] ?? 0); item++) positions[filled++] = (values.starts[at] ?? 0) + item;
  }
  return { ...values, starts: startsOf(values.sizes), items: take(values.items, positions) };
}

export function bytesOfTexts(texts: string[], nulls?: Uint8Array): Bytes {
  const joined = texts.join('');
  const data = Buffer.from(joined);
  const sizes = new Int32Array(texts.length);
  const sizeOf = data.length === joined.length ? (text = '') => text.length : (text = '') => Buffer.byteLength(text);
  for (let at = 0; at < texts.length; at++) sizes[at] = sizeOf(texts[at]);
  // Half of a surrogate pair at the end of one text has met the other half at the start of the next.
  if (totalSize({ sizes }) !== data.length)
    return bytesOfTexts(
      texts.map((text) => String(Buffer.from(text))),
      nulls,
    );
  return { kind: 'bytes', length: texts.length, nulls, data, starts: startsOf(sizes), sizes };
}

export function totalSize({ sizes }: Pick<Spans, 'sizes'>): number {
  let total = 0;
  for (let at = 0; at < sizes.length; at++) total += sizes[at] ?? 0;
  return total;
}

/** Where each value starts when they follow one another. */
export function startsOf(sizes: Int32Array): Int32Array {
  const starts = new Int32Array(sizes.length);
  for (let at = 1; at < sizes.length; at++) starts[at] = (starts[at - 1] ?? 0) + (sizes[at - 1] ?? 0);
  return starts;
}

export function copyBytes(from: Uint8Array, start: number, size: number, to: Uint8Array, at: number): void {
  if (size > SHORT_COPY) to.set(from.subarray(start, start + size), at);
  else for (let byte = 0; byte < size; byte++) to[at + byte] = from[start + byte] ?? 0;
}

function takeNulls(nulls: Uint8Array | undefined, positions: Int32Array): Uint8Array | undefined {
  let taken: Uint8Array | undefined;
  for (let at = 0; at < positions.length; at++) {
    const position = positions[at] ?? -1;
    if (position >= 0 && !nulls?.[position]) continue;
    taken ??= new Uint8Array(positions.length);
    taken[at] = 1;
  }
  return taken;
}

function takeFixed({ data, width }: Fixed, positions: Int32Array): Uint8Array {
  const taken = new Uint8Array(positions.length * width);
  for (let at = 0; at < positions.length; at++) {
    const position = positions[at] ?? -1;
    if (position >= 0) copyBytes(data, position * width, width, taken, at * width);
  }
  return taken;
}

function pick(numbers: Int32Array, positions: Int32Array): Int32Array {
  const picked = new Int32Array(positions.length);
  for (let at = 0; at < positions.length; at++) {
    const position = positions[at] ?? -1;
    if (position >= 0) picked[at] = numbers[position] ?? 0;
  }
  return picked;
}

function concatSpans(parts: (Bytes | List)[], length: number): Spans {
  const spans = { starts: new Int32Array(length), sizes: new Int32Array(length) };
  let row = 0;
  let shift = 0;
  for (const part of parts) {
    const starts = part.starts.map((start) => start + shift);
    spans.starts.set(starts, row);
    spans.sizes.set(part.sizes, row);
    row += part.length;
    shift += part.kind === 'bytes' ? part.data.length : part.items.length;
  }
  return spans;
}
