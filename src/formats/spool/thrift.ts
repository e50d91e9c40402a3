/** A struct's fields by their numbers. A number is an i32, and a bigint an i64. */
export interface Struct {
  [field: number]: Value | undefined;
}
type Value = number | bigint | string | Struct | Value[];

const TYPES = { number: 5, bigint: 6, string: 8, list: 9, struct: 12 };

export function varint(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

function typeOf(value: Value): number {
  if (typeof value !== 'object') return TYPES[typeof value as 'number' | 'bigint' | 'string'];
  return Array.isArray(value) ? TYPES.list : TYPES.struct;
}

function write(value: Value, bytes: number[]): void {
  if (typeof value === 'string') bytes.push(...varint(Buffer.byteLength(value)), ...Buffer.from(value));
  else if (typeof value !== 'object') bytes.push(...varint(2 * Number(value)));
  else if (Array.isArray(value)) {
    bytes.push(0xf0 + typeOf(value[0] ?? {}), ...varint(value.length));
    for (const item of value) write(item, bytes);
  } else {
    let last = 0;
    for (const [field, each] of Object.entries(value)) {
      if (each === undefined) continue;
      bytes.push(16 * (Number(field) - last) + typeOf(each));
      write(each, bytes);
      last = Number(field);
    }
    bytes.push(0);
  }
}

/** Thrift's compact form, in which Parquet describes itself. No number is negative, and no field's is above 15. */
export function thrift(struct: Struct): Uint8Array {
  const bytes: number[] = [];
  write(struct, bytes);
  return Uint8Array.from(bytes);
}
