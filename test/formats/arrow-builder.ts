// Writes Arrow streams buffer by buffer, for the layouts and the faults that the library cannot write.

import { BodyCompression } from 'apache-arrow/fb/body-compression';
import { Buffer as BufferStruct } from 'apache-arrow/fb/buffer';
import { DictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { FieldNode } from 'apache-arrow/fb/field-node';
import { Message } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { RecordBatch } from 'apache-arrow/fb/record-batch';
import * as schemaTables from 'apache-arrow/fb/Schema_generated';
import { Builder } from 'flatbuffers';

const tables = { ...schemaTables, BodyCompression, DictionaryBatch, Message, RecordBatch };

export const field = (name, type, details = {}, children = []) => ({ name, type, details, children });
export const int = (name, bitWidth = 32) => field(name, 'Int', { bitWidth, isSigned: true });
export const encoded = (entries, id = 0n) => ({ ...entries, dictionary: id });

export const int32s = (...values) => Buffer.from(new Int32Array(values).buffer);
export const int64s = (...values) => Buffer.from(new BigInt64Array(values.map(BigInt)).buffer);

/** An array with a validity buffer, made from the rows that are null. */
export function array(length, buffers, { nulls = [], children = [], variadic } = {}) {
  const validity = Buffer.alloc(nulls.length ? Math.ceil(length / 8) : 0, 0xff);
  for (const row of nulls) validity[row >> 3] &= ~(1 << (row & 7));
  return { length, nulls: nulls.length, buffers: [validity, ...buffers], children, variadic };
}

export function texts(...values) {
  const offsets = [0];
  for (const value of values) offsets.push(offsets.at(-1) + Buffer.byteLength(value ?? ''));
  const nulls = values.flatMap((value, row) => (value === null ? [row] : []));
  return array(values.length, [int32s(...offsets), Buffer.from(values.join(''))], { nulls });
}

/** A batch is a list of arrays, or `{ id, entries, delta }` for a dictionary. */
export function arrowStream(fields, batches, options = {}) {
  const { bigEndian = false, legacy = false, ended = true } = options;
  const schema = message(options, 'Schema', Buffer.alloc(0), (builder) =>
    table(builder, 'Schema', { endianness: Number(bigEndian), fields: fieldVector(builder, fields) }),
  );
  const end = ended ? [legacy ? int32s(0) : int32s(-1, 0)] : [];
  return Buffer.concat([schema, ...batches.map((batch) => batchMessage(batch, options)), ...end]);
}

function table(builder, name, values) {
  const Table = tables[name] ?? { [`start${name}`]: () => builder.startObject(0) };
  Table[`start${name}`](builder);
  for (const [key, value] of Object.entries(values)) {
    if (value !== undefined) Table[`add${key[0].toUpperCase()}${key.slice(1)}`](builder, value);
  }
  return builder.endObject();
}

function fieldVector(builder, fields) {
  const offsets = fields.map(({ name, type, details, children, dictionary }) =>
    table(builder, 'Field', {
      name: builder.createString(name),
      typeType: tables.Type[type],
      type: table(builder, type, details),
      children: fieldVector(builder, children),
      dictionary: dictionary === undefined ? undefined : table(builder, 'DictionaryEncoding', { id: dictionary }),
    }),
  );
  return tables.Schema.createFieldsVector(builder, offsets);
}

function message({ legacy }, kind, body, header) {
  const builder = new Builder();
  const values = {
    version: 4,
    headerType: MessageHeader[kind],
    header: header(builder),
    bodyLength: BigInt(body.length),
  };
  builder.finish(table(builder, 'Message', values));
  const metadata = padded(builder.asUint8Array());
  return Buffer.concat([legacy ? int32s(metadata.length) : int32s(-1, metadata.length), metadata, body]);
}

function batchMessage(batch, options) {
  const { codec, compress } = options;
  const flatten = (one) => [one, ...one.children.flatMap(flatten)];
  const columns = Array.isArray(batch) ? batch : [batch.entries];
  const arrays = columns.flatMap(flatten);
  const buffers = arrays
    .flatMap((one) => one.buffers)
    .map((bytes) => (compress && bytes.length ? compress(bytes) : bytes));
  let size = 0;
  const regions = buffers.map((bytes) => {
    size += padded(bytes).length;
    return [size - padded(bytes).length, bytes.length];
  });
  const pairs = (builder, items, create) => {
    builder.startVector(16, items.length, 8);
    for (const item of items.toReversed()) create(builder, ...item.map(BigInt));
    return builder.endVector();
  };
  const rows = (builder) =>
    table(builder, 'RecordBatch', {
      length: BigInt(columns[0]?.length ?? 0),
      nodes: pairs(
        builder,
        arrays.map(({ length, nulls }) => [length, nulls]),
        FieldNode.createFieldNode,
      ),
      buffers: pairs(builder, regions, BufferStruct.createBuffer),
      compression: compress && table(builder, 'BodyCompression', { codec }),
      variadicBufferCounts: RecordBatch.createVariadicBufferCountsVector(
        builder,
        arrays.flatMap(({ variadic }) => variadic ?? []).map(BigInt),
      ),
    });
  const body = Buffer.concat(buffers.map(padded));
  if (Array.isArray(batch)) return message(options, 'RecordBatch', body, rows);
  return message(options, 'DictionaryBatch', body, (builder) =>
    table(builder, 'DictionaryBatch', { id: batch.id ?? 0n, data: rows(builder), isDelta: batch.delta }),
  );
}

function padded(bytes) {
  return Buffer.concat([bytes], Math.ceil(bytes.length / 8) * 8);
}
