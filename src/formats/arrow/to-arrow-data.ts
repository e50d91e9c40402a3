import type { Vector } from '@duckdb/node-bindings';
import { type Data, DataType, makeData } from 'apache-arrow';
import { bindings } from '../../frame/duckdb.js';
import { toBits } from './bits.js';
import { readBytes, readNulls, readSpans } from './read-vector.js';
import { decimalWidth, eachValue, resize } from './scalar.js';
import { type Fixed, packBytes, packList, type Spans, type Values } from './values.js';

const intervalInNanoseconds = eachValue(16, (from, at, to, into) => {
  from.copy(to, into, at, at + 8);
  to.writeBigInt64LE(from.readBigInt64LE(at + 8) * 1000n, into + 8);
});

/** Copies one of the engine's vectors. */
export function toArrowData(vector: Vector, type: DataType, length: number): Data {
  return dataOf(valuesOf(vector, type, length), type);
}

function valuesOf(vector: Vector, type: DataType, length: number): Values {
  const nulls = readNulls(vector, length);
  if (DataType.isUtf8(type) || DataType.isBinary(type)) return readBytes(vector, length, nulls);
  if (DataType.isStruct(type)) {
    const fields = type.children.map(({ type }, at) =>
      valuesOf(bindings.struct_vector_get_child(vector, at), type, length),
    );
    return { kind: 'struct', length, nulls, fields };
  }
  if (DataType.isList(type) || DataType.isMap(type)) {
    const count = bindings.list_vector_get_size(vector);
    const items = valuesOf(bindings.list_vector_get_child(vector), type.children[0]?.type, count);
    return { kind: 'list', length, nulls, ...readSpans(vector, length, nulls), items };
  }
  const width = widthOf(type);
  const data = length === 0 ? new Uint8Array() : bindings.vector_get_data(vector, length * width);
  return { kind: 'fixed', length, nulls, width, data };
}

function widthOf(type: DataType): number {
  if (DataType.isDecimal(type)) return decimalWidth(type.precision);
  if (DataType.isInterval(type)) return 16;
  return DataType.isBool(type) ? 1 : type.ArrayType.BYTES_PER_ELEMENT;
}

/** The engine's lists may skip, share and reorder their items. Arrow's may not, so they are packed. */
function dataOf(values: Values, type: DataType): Data {
  const nullCount = values.nulls?.reduce((sum, isNull) => sum + isNull, 0) ?? 0;
  const common = { type, length: values.length, nullCount, nullBitmap: values.nulls && toBits(values.nulls, 0) };
  const parts = (): object => {
    switch (values.kind) {
      case 'fixed':
        return { data: fixedData(values, type) };
      case 'bytes':
        return { valueOffsets: offsetsOf(values), data: packBytes(values).data };
      case 'list':
        return { valueOffsets: offsetsOf(values), child: dataOf(packList(values).items, type.children[0]?.type) };
      case 'struct':
        return { children: values.fields.map((field, at) => dataOf(field, type.children[at]?.type)) };
    }
  };
  return makeData({ ...common, ...parts() });
}

function fixedData(values: Fixed, type: DataType): Uint8Array {
  if (DataType.isBool(type)) return toBits(values.data, 1);
  if (DataType.isDecimal(type)) return resize(values.width, 16)(values).data;
  return DataType.isInterval(type) ? intervalInNanoseconds(values).data : values.data;
}

function offsetsOf({ sizes }: Spans): Int32Array {
  const offsets = new Int32Array(sizes.length + 1);
  for (let row = 0; row < sizes.length; row++) offsets[row + 1] = (offsets[row] ?? 0) + (sizes[row] ?? 0);
  return offsets;
}
