import type { DuckDBType } from '@duckdb/node-api';
import { Date as ArrowDate } from 'apache-arrow/fb/date';
import { Decimal } from 'apache-arrow/fb/decimal';
import { Duration } from 'apache-arrow/fb/duration';
import type { Field as RawField } from 'apache-arrow/fb/field';
import { FixedSizeBinary } from 'apache-arrow/fb/fixed-size-binary';
import { FixedSizeList } from 'apache-arrow/fb/fixed-size-list';
import { FloatingPoint } from 'apache-arrow/fb/floating-point';
import { Int } from 'apache-arrow/fb/int';
import { Interval } from 'apache-arrow/fb/interval';
import type { Schema } from 'apache-arrow/fb/schema';
import { Time } from 'apache-arrow/fb/time';
import { Timestamp } from 'apache-arrow/fb/timestamp';
import { Type } from 'apache-arrow/fb/type';
import { Union } from 'apache-arrow/fb/union';
import { UnionMode } from 'apache-arrow/fb/union-mode';
import { duckdb } from '../../frame/duckdb.js';
import { TidemarkError } from '../../support/errors.js';
import { distinctNames } from '../distinct-names.js';
import { checkColumnCount, MAX_NESTING } from '../limits.js';
import { damaged } from './fault.js';
import { listOf, present } from './message.js';
import * as scalar from './scalar.js';

export interface Integer {
  width: number;
  signed: boolean;
}

type Layout =
  | { kind: 'null' | 'bool' | 'view' | 'struct' }
  | ({ kind: 'scalar'; integer?: Integer } & scalar.Scalar)
  | { kind: 'bytes' | 'list' | 'list-view'; offsets: Integer }
  | { kind: 'fixed-bytes' | 'fixed-list'; size: number }
  | { kind: 'union'; dense: boolean; typeIds: number[] }
  | { kind: 'run-end'; ends: Integer }
  | { kind: 'dictionary'; id: bigint; keys: Integer; entries: Field };

/** A column or a part of one: how Arrow lays it out, and the type that the engine gives it. */
export type Field = Layout & { name: string; type: DuckDBType; children: Field[] };

const SMALL = { width: 4, signed: true };
const LARGE = { width: 8, signed: true };
const INTEGER_TYPES = new Map([
  [1, [duckdb.UTINYINT, duckdb.TINYINT]],
  [2, [duckdb.USMALLINT, duckdb.SMALLINT]],
  [4, [duckdb.UINTEGER, duckdb.INTEGER]],
  [8, [duckdb.UBIGINT, duckdb.BIGINT]],
]);

export function readFields(schema: Schema): Field[] {
  let seen = 0;
  const readAll = (count: number, rawAt: (at: number) => RawField | null, depth: number): Field[] => {
    seen += count;
    checkColumnCount(seen);
    if (count > 0 && depth > MAX_NESTING) {
      throw new TidemarkError(`it nests more than ${MAX_NESTING} levels deep, which is the limit. Flatten it.`);
    }
    const raws = listOf(count, rawAt);
    const names = distinctNames(raws.map((raw) => raw.name() ?? ''));
    return raws.map((raw, position) => {
      const children = readAll(raw.childrenLength(), (at) => raw.children(at), depth + 1);
      return encoded(raw, { name: names[position] ?? '', children, ...layoutOf(raw, children) });
    });
  };
  return readAll(schema.fieldsLength(), (at) => schema.fields(at), 0);
}

function encoded(raw: RawField, field: Field): Field {
  const dictionary = raw.dictionary();
  if (!dictionary) return field;
  const indexType = dictionary.indexType();
  const keys = indexType ? integerOf(indexType) : SMALL;
  const { name, type } = field;
  return { kind: 'dictionary', name, type, children: [], id: dictionary.id(), keys, entries: field };
}

function integerOf(int: Int): Integer & { type: DuckDBType } {
  const [width, signed] = [int.bitWidth() / 8, int.isSigned()];
  const type = INTEGER_TYPES.get(width)?.[Number(signed)];
  if (!type) throw damaged(`an integer has ${int.bitWidth()} bits`);
  return { width, signed, type };
}

function layoutOf(raw: RawField, children: Field[]): Layout & { type: DuckDBType } {
  const details = <T>(holder: T): T => present(raw.type(holder));
  const child = (at: number, of = children): Field => present(of[at] ?? null);
  const size = (value: number): number => present(value < 0 ? null : value);
  const { VARCHAR, BLOB, LIST } = duckdb;
  const type = raw.typeType();
  const offsets = Type[type]?.startsWith('Large') ? LARGE : SMALL;
  switch (type) {
    case Type.Null:
      return { kind: 'null', type: VARCHAR };
    case Type.Bool:
      return { kind: 'bool', type: duckdb.BOOLEAN };
    case Type.Int: {
      const integer = integerOf(details(new Int()));
      return { kind: 'scalar', type: integer.type, width: integer.width, integer };
    }
    case Type.FloatingPoint:
      return { kind: 'scalar', ...scalar.floatScalar(details(new FloatingPoint()).precision()) };
    case Type.Decimal: {
      const decimal = details(new Decimal());
      return { kind: 'scalar', ...scalar.decimalScalar(decimal.precision(), decimal.scale(), decimal.bitWidth()) };
    }
    case Type.Date:
      return { kind: 'scalar', ...scalar.dateScalar(details(new ArrowDate()).unit()) };
    case Type.Time:
      return { kind: 'scalar', ...scalar.timeScalar(details(new Time()).unit()) };
    case Type.Timestamp:
      return { kind: 'scalar', ...scalar.timestampScalar(details(new Timestamp()).unit()) };
    case Type.Duration:
      return { kind: 'scalar', ...scalar.durationScalar(details(new Duration()).unit()) };
    case Type.Interval:
      return { kind: 'scalar', ...scalar.intervalScalar(details(new Interval()).unit()) };
    case Type.Utf8:
    case Type.LargeUtf8:
      return { kind: 'bytes', type: VARCHAR, offsets };
    case Type.Binary:
    case Type.LargeBinary:
      return { kind: 'bytes', type: BLOB, offsets };
    case Type.Utf8View:
      return { kind: 'view', type: VARCHAR };
    case Type.BinaryView:
      return { kind: 'view', type: BLOB };
    case Type.FixedSizeBinary:
      return { kind: 'fixed-bytes', type: BLOB, size: size(details(new FixedSizeBinary()).byteWidth()) };
    case Type.List:
    case Type.LargeList:
      return { kind: 'list', type: LIST(child(0).type), offsets };
    case Type.ListView:
    case Type.LargeListView:
      return { kind: 'list-view', type: LIST(child(0).type), offsets };
    case Type.FixedSizeList:
      return { kind: 'fixed-list', type: LIST(child(0).type), size: size(details(new FixedSizeList()).listSize()) };
    case Type.Map: {
      const { kind, children: entry } = child(0);
      if (kind !== 'struct' || entry.length !== 2) throw damaged('the entries of a map are not pairs');
      return { kind: 'list', type: duckdb.MAP(child(0, entry).type, child(1, entry).type), offsets };
    }
    case Type.Struct_:
      return { kind: 'struct', type: structOf(children) };
    case Type.Union: {
      const union = details(new Union());
      const typeIds = children.map((_, at) => (at < union.typeIdsLength() ? present(union.typeIds(at)) : at));
      return { kind: 'union', type: structOf(children), dense: union.mode() === UnionMode.Dense, typeIds };
    }
    case Type.RunEndEncoded: {
      const ends = child(0);
      if (ends.kind !== 'scalar' || !ends.integer) throw damaged('the ends of its runs are not integers');
      return { kind: 'run-end', type: child(1).type, ends: ends.integer };
    }
    default:
      throw damaged(`column "${raw.name()}" has an unknown type (${type})`);
  }
}

/** The engine has no struct without fields, so that one is read as null. */
function structOf(fields: Field[]): DuckDBType {
  if (fields.length === 0) return duckdb.VARCHAR;
  return new duckdb.DuckDBStructType(
    fields.map(({ name }) => name),
    fields.map(({ type }) => type),
  );
}
