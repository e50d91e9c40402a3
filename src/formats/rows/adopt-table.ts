import { Data, DataType, Field, RecordBatch, Schema, type Struct, Table, Vector } from 'apache-arrow';

function adoptField({ name, type, nullable, metadata }: Field): Field {
  return new Field(name, adoptType(type), nullable, metadata);
}

function adoptType(type: DataType): DataType {
  const parts = DataType.isDictionary(type)
    ? { dictionary: adoptType(type.dictionary), indices: adoptType(type.indices) }
    : { children: type.children?.map(adoptField) };
  return Object.assign(Object.create(DataType.prototype), type, { typeId: type.typeId }, parts);
}

function adoptData(data: Data): Data {
  const { type, offset, length, nullCount, buffers, children, dictionary, variadicBuffers } = data;
  const values = dictionary && new Vector(dictionary.data.map(adoptData));
  return new Data(
    adoptType(type),
    offset,
    length,
    nullCount,
    buffers,
    children.map(adoptData),
    values,
    variadicBuffers,
  );
}

/**
 * The same buffers in our own copy of the Arrow library. A job's may be another version, or its CommonJS build, and the
 * writer spoils what it does not know for its own.
 */
export function adoptTable(given: Table | RecordBatch): Table {
  if (Object.getPrototypeOf(given) === Table.prototype) return given as Table;
  const schema = new Schema(given.schema.fields.map(adoptField));
  const batches = 'batches' in given ? given.batches : [given];
  return new Table(
    schema,
    batches.map(({ data }) => new RecordBatch(schema, adoptData(data) as Data<Struct>)),
  );
}
