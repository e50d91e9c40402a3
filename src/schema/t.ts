import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { checkNames } from './column-names.js';
import { isNumeric, kindOf, structType } from './column-type.js';
import type { ValueInput } from './row-types.js';
import type { ColumnSpec, ColumnType } from './spec.js';
import { typedValue } from './typed-value.js';

type Declared = Omit<ColumnSpec, 'name'>;
type Bound = number | bigint | string | Date;

export type Fields = Record<string, Field<unknown>>;
export type RowOfFields<F extends Fields> = { [Name in keyof F]: F[Name]['valueType'] } & {};

/** A column's type and rules. Each method returns a new field. */
export class Field<out Value> {
  /** For the compiler only. */
  declare readonly valueType: Value;

  constructor(readonly spec: Declared) {}

  nullable(): Field<Value | null> {
    return this.#with({ nullable: true });
  }

  /** The least value allowed. */
  min(bound: Bound): Field<Value> {
    return this.#with({ min: this.#bound('min', bound) });
  }

  /** The greatest value allowed. */
  max(bound: Bound): Field<Value> {
    return this.#with({ max: this.#bound('max', bound) });
  }

  oneOf(values: readonly ValueInput<Value>[]): Field<Value> {
    this.#only('oneOf', !['nested', 'other'].includes(kindOf(this.spec.type)), 'text, numbers, booleans and times');
    if (!Array.isArray(values) || values.length === 0) throw new TidemarkError('oneOf() needs an array of values.');
    return this.#with({ oneOf: values.filter((value) => value !== null).map((value) => this.#stored('oneOf', value)) });
  }

  /** A regular expression that the whole value must match. */
  pattern(pattern: RegExp | string): Field<Value> {
    this.#only('pattern', this.spec.type === 'string', 'text');
    return this.#with({ pattern: patternText(pattern) });
  }

  /** No two rows have the same value. Nulls do not count. */
  unique(): Field<Value> {
    return this.#with({ unique: true });
  }

  /** How the value is spelled in text files, such as `DD/MM/YYYY`, or `base64` for binary. */
  format(format: string): Field<Value> {
    const isBase64 = this.spec.type === 'binary' && format === 'base64';
    this.#only('format', isBase64 || kindOf(this.spec.type) === 'temporal', 'dates and timestamps');
    return this.#with({ format });
  }

  /** The values are masked in downloaded test data. */
  sensitive(): Field<Value> {
    return this.#with({ sensitive: true });
  }

  #with<Next>(changes: Partial<Declared>): Field<Next> {
    return new Field({ ...this.spec, ...changes });
  }

  #only(method: string, applies: boolean, types: string): void {
    if (!applies) throw new TidemarkError(`${method}() is for ${types}, not for ${this.spec.type}.`);
  }

  #bound(method: string, bound: Bound): number | string {
    const { type } = this.spec;
    this.#only(method, isNumeric(type) || kindOf(type) === 'temporal', 'numbers, dates and timestamps');
    return this.#stored(method, bound);
  }

  /** The value as JSON can hold it. */
  #stored(method: string, value: unknown): number | string {
    const { type } = this.spec;
    atPlace(`${method}()`, () => typedValue(value, type));
    if (value instanceof Date) return value.toISOString().slice(0, type === 'date' ? 10 : undefined);
    if (typeof value === 'bigint') return kindOf(type) === 'float' ? Number(value) : String(value);
    if (typeof value === 'number' && !Number.isFinite(value)) {
      throw new TidemarkError(`${method}(): expected a finite number, found ${value}.`);
    }
    return value as number | string;
  }
}

/** A regular expression as the engine spells it. */
export function patternText(pattern: RegExp | string): string {
  const source = typeof pattern === 'string' ? pattern : pattern.source;
  if (/\(\?<?[=!]|\\[1-9]/.test(source.replace(/\\[^1-9]/g, '_'))) {
    throw new TidemarkError(`The pattern ${pattern} looks ahead, behind or back, which RE2 patterns cannot do.`);
  }
  const flags = typeof pattern === 'string' ? '' : pattern.flags.replace(/[^ims]/g, '');
  return flags ? `(?${flags})${source}` : source;
}

export function columnsOf(fields: Fields): ColumnSpec[] {
  checkNames(Object.keys(fields));
  return Object.entries(fields).map(([name, field]) => {
    if (!field?.spec?.type) throw new TidemarkError(`"${name}" needs a type, such as t.string() with its brackets.`);
    return { name, ...field.spec };
  });
}

function field<Value>(type: ColumnType): Field<Value> {
  return new Field({ type, nullable: false });
}

function decimal(precision: number, scale: number): Field<string> {
  if (
    ![precision, scale].every(Number.isInteger) ||
    precision < 1 ||
    precision > 38 ||
    scale < 0 ||
    scale > precision
  ) {
    throw new TidemarkError(
      `t.decimal(${precision}, ${scale}): expected 1 to 38 digits, then how many of them follow the point.`,
    );
  }
  return field(`decimal(${precision},${scale})`);
}

/** Rules are checked on whole columns, so one on a part of a value would pass unseen. */
function partType({ type, nullable, ...rules }: Declared): ColumnType {
  const [rule] = Object.keys(rules).filter((key) => key !== 'name');
  if (rule) throw new TidemarkError(`${rule}() has no effect inside a list or struct. Use schema(…).rule() instead.`);
  return type;
}

/** The column types. A column is not nullable unless it is marked so. */
export const t = {
  string: (): Field<string> => field('string'),
  boolean: (): Field<boolean> => field('boolean'),
  int32: (): Field<number> => field('int32'),
  int64: (): Field<bigint> => field('int64'),
  float64: (): Field<number> => field('float64'),
  /** Exact, and text in JavaScript: `'12.50'`. */
  decimal,
  /** Text in JavaScript: `'2026-01-31'`. */
  date: (): Field<string> => field('date'),
  /** An instant, kept in UTC to the microsecond. */
  timestamp: (): Field<Date> => field('timestamp'),
  binary: (): Field<Uint8Array> => field('binary'),
  list: <Item>(item: Field<Item>): Field<Item[]> => field(`list<${partType(item.spec)}>`),
  struct: <F extends Fields>(fields: F): Field<RowOfFields<F>> =>
    field(structType(columnsOf(fields).map((column) => ({ name: column.name, type: partType(column) })))),
};
