import type { DuckDBDataChunk } from '@duckdb/node-api';
import * as arrow from 'apache-arrow';
import { bindings } from '../../frame/duckdb.js';
import { getEngine } from '../../frame/engine.js';
import { engineError } from '../../frame/engine-error.js';
import type { Relation } from '../../frame/relation.js';
import { entryOf, fieldsOf, itemTypeOf } from '../../schema/column-type.js';
import type { Column, ColumnType } from '../../schema/spec.js';
import { castColumns } from '../cast-columns.js';
import { streamChunks } from '../export/stream-chunks.js';
import { toArrowData } from './to-arrow-data.js';

const STAND_INS = { int128: 'decimal(38,0)', uint128: 'decimal(38,0)', uuid: 'string', json: 'string' };

const ARROW_TYPES: Record<ColumnType, arrow.DataType> = {
  string: new arrow.Utf8(),
  binary: new arrow.Binary(),
  boolean: new arrow.Bool(),
  int8: new arrow.Int8(),
  int16: new arrow.Int16(),
  int32: new arrow.Int32(),
  int64: new arrow.Int64(),
  uint8: new arrow.Uint8(),
  uint16: new arrow.Uint16(),
  uint32: new arrow.Uint32(),
  uint64: new arrow.Uint64(),
  float32: new arrow.Float32(),
  float64: new arrow.Float64(),
  date: new arrow.DateDay(),
  time: new arrow.TimeMicrosecond(),
  time_ns: new arrow.TimeNanosecond(),
  timestamp: new arrow.TimestampMicrosecond('UTC'),
  timestamp_ns: new arrow.TimestampNanosecond('UTC'),
  interval: new arrow.IntervalMonthDayNano(),
};

/** All the rows, in memory. */
export async function toArrowTable(relation: Relation): Promise<arrow.Table> {
  const { connection } = await getEngine();
  const { sql, columns } = castColumns(relation, STAND_INS);
  const schema = new arrow.Schema(columns.map(fieldOf));
  const result = await connection.run(sql).catch((error) => Promise.reject(engineError(error)));
  const batches = (await result.fetchAllChunks()).map((chunk) => toBatch(chunk, schema));
  return new arrow.Table(schema, batches);
}

/** The bytes of an Arrow file or stream, a batch at a time. */
export async function* arrowBytes(relation: Relation, layout: 'file' | 'stream'): AsyncGenerator<Uint8Array> {
  const { sql, columns } = castColumns(relation, STAND_INS);
  const schema = new arrow.Schema(columns.map(fieldOf));
  const writer = layout === 'file' ? new arrow.RecordBatchFileWriter() : new arrow.RecordBatchStreamWriter();
  // The writer queues without limit, so its output is taken after every batch.
  const written: Uint8Array[] = [];
  const sink = new arrow.AsyncByteQueue();
  sink.write = (bytes) => written.push(bytes as Uint8Array);
  writer.reset(sink, schema);
  for await (const chunk of streamChunks(sql)) {
    writer.write(toBatch(chunk, schema));
    yield Buffer.concat(written.splice(0));
  }
  writer.finish();
  yield Buffer.concat(written);
}

function toBatch({ chunk, rowCount: length }: DuckDBDataChunk, schema: arrow.Schema): arrow.RecordBatch {
  const children = schema.fields.map(({ type }, at) =>
    toArrowData(bindings.data_chunk_get_vector(chunk, at), type, length),
  );
  return new arrow.RecordBatch(schema, arrow.makeData({ type: new arrow.Struct(schema.fields), length, children }));
}

function fieldOf({ name, type }: Column): arrow.Field {
  return new arrow.Field(name, arrowType(type), true);
}

function arrowType(type: ColumnType): arrow.DataType {
  const [item, fields, entry] = [itemTypeOf(type), fieldsOf(type), entryOf(type)];
  if (item) return new arrow.List(fieldOf({ name: 'item', type: item }));
  if (fields) return new arrow.Struct(fields.map(fieldOf));
  if (entry) {
    const pair = [new arrow.Field('key', arrowType(entry[0]), false), fieldOf({ name: 'value', type: entry[1] })];
    const entries = new arrow.Struct<{ key: arrow.DataType; value: arrow.DataType }>(pair);
    return new arrow.Map_(new arrow.Field('entries', entries, false));
  }
  const [precision = 0, scale = 0] = type.match(/\d+/g)?.map(Number) ?? [];
  return ARROW_TYPES[type] ?? new arrow.Decimal(scale, precision, 128);
}
