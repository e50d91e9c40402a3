import { fitsFloat, floatDigits } from '../schema/text/numbers.js';
import { found, UsageError } from '../support/errors.js';
import type { Json } from '../support/json.js';
import type { ParamSpec } from './manifest.js';

declare const VALUE: unique symbol;

export interface Param<Value = unknown> extends ParamSpec {
  /** Carries the value's type; nothing is stored here. */
  readonly [VALUE]?: Value;
}

export type ParamValues<Params> = { [Name in keyof Params]: Params[Name] extends Param<infer Value> ? Value : never };

/** Declares a job's parameters. One without a default needs a value from the config file or from `--param`. */
export const param = {
  string: (fallback?: string, description?: string): Param<string> => ({
    type: 'string',
    default: fallback,
    description,
  }),
  number: (fallback?: number, description?: string): Param<number> => ({
    type: 'number',
    default: fallback,
    description,
  }),
  boolean: (fallback?: boolean, description?: string): Param<boolean> => ({
    type: 'boolean',
    default: fallback,
    description,
  }),
  /** A day, as `YYYY-MM-DD`. */
  date: (fallback?: string, description?: string): Param<string> => ({ type: 'date', default: fallback, description }),
  /** Texts. On the command line: `a,b`, or a JSON array. */
  list: (fallback?: string[], description?: string): Param<string[]> => ({
    type: 'list',
    default: fallback,
    description,
  }),
};

function toList(value: Json): Json | undefined {
  if (Array.isArray(value)) return value.every((item) => typeof item === 'string') ? value : undefined;
  if (typeof value !== 'string') return undefined;
  if (!value.startsWith('[')) return value === '' ? [] : value.split(',').map((item) => item.trim());
  try {
    return toList(JSON.parse(value));
  } catch {
    return undefined;
  }
}

function toNumber(value: Json): Json | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return Number.isFinite(number) ? number : undefined;
}

function hasLostDigits(number: number, given: Json): boolean {
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return false;
  if (!fitsFloat(String(given).trim())) return true;
  // JSON may have rounded it already, so a number that could be an id must be as round as 1e18 to be believed.
  const isRound = floatDigits(number) === String(number) && Number(number.toPrecision(15)) === number;
  return !isRound && Math.abs(number) < 1e21;
}

const TYPES: Record<ParamSpec['type'], { expected: string; convert(value: Json): Json | undefined }> = {
  string: { expected: 'text', convert: (value) => (typeof value === 'string' ? value : undefined) },
  number: { expected: 'a number', convert: toNumber },
  boolean: {
    expected: 'true or false',
    convert: (value) => [true, false].find((truth) => value === truth || value === String(truth)),
  },
  date: {
    expected: 'a day as YYYY-MM-DD',
    convert: (value) => (new Date(`${value}T00:00:00Z`).toJSON()?.slice(0, 10) === value ? value : undefined),
  },
  list: { expected: 'a list of texts, as a,b or ["a","b"]', convert: toList },
};

/** Converts the given values to their parameters' types, and refuses names that the job does not declare. */
export function convertParams(specs: Record<string, ParamSpec>, given: Record<string, Json>): Record<string, Json> {
  const entries = Object.entries(given).map(([name, value]) => {
    const spec = Object.hasOwn(specs, name) ? specs[name] : undefined;
    if (!spec) throw new UsageError(`There is no parameter "${name}" ${found(Object.keys(specs))}.`);
    const { expected, convert } = TYPES[spec.type];
    const converted = convert(value);
    if (typeof converted === 'number' && hasLostDigits(converted, value)) {
      throw new UsageError(
        `Parameter "${name}" has too many digits for a number. Declare it with param.string(): text compares exactly with a column of numbers.`,
      );
    }
    if (converted !== undefined) return [name, converted];
    throw new UsageError(`Parameter "${name}" is ${JSON.stringify(value)}; expected ${expected}.`);
  });
  return Object.fromEntries(entries);
}

/** A value for every parameter: the given one, or its default. */
export function resolveParams(specs: Record<string, ParamSpec>, given: Record<string, Json>): Record<string, Json> {
  const values = new Map(Object.entries(convertParams(specs, given)));
  const entries = Object.entries(specs).map(([name, spec]) => {
    const value = values.get(name) ?? spec.default;
    if (value !== undefined) return [name, value];
    throw new UsageError(`Parameter "${name}" has no value. Pass --param ${name}=VALUE, or give it a default.`);
  });
  return Object.fromEntries(entries);
}
