import { inspect } from 'node:util';
import type { Frame } from '../../frame/frame.js';
import { frame } from '../../frame/literal-frame.js';
import { columnNamed } from '../../schema/column-names.js';
import type { ValueInput } from '../../schema/row-types.js';
import type { Schema } from '../../schema/schema.js';
import { uniqueKeysOf } from '../../schema/violations.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';
import { canonical, defaultValue } from './default-value.js';
import { seededRandom } from './random.js';

/** The fields that matter to a test. They may break the schema's rules, and any may be null. */
export type Overrides<Row> = { [Name in keyof Row]?: ValueInput<Row[Name]> | null };

export interface BuilderOptions<Row> {
  seed?: number;
  /** In place of made-up values. A function is given the row's number, from 0. */
  defaults?: { [Name in keyof Row]?: ValueInput<Row[Name]> | ((index: number) => ValueInput<Row[Name]>) };
}

export interface Builder<Row> {
  row(fields?: Overrides<Row>): Row;
  /** So many rows, or one for each set of fields. */
  rows(rows: number | Overrides<Row>[]): Row[];
  frame(rows: number | Overrides<Row>[]): Frame<Row>;
}

type Values = Map<string, unknown>;

const MOST_ATTEMPTS = 1000;

/** Makes rows whose unnamed fields keep the schema's column rules and are the same in every test run. */
export function builder<Row>(schema: Schema<Row>, { seed = 0, defaults = {} }: BuilderOptions<Row> = {}): Builder<Row> {
  const { columns } = schema.spec;
  const keys = uniqueKeysOf(schema.spec);
  const taken = new Set<string>();
  let built = 0;
  let serial = 0;

  const chosen = (fields: object): Values => {
    const index = built++;
    const entries = [...Object.entries(defaults), ...Object.entries(fields)].filter(([, value]) => value !== undefined);
    return new Map(
      entries.map(([name, value]) => {
        const { type } = columnNamed(columns, name);
        return [name, canonical(typeof value === 'function' ? value(index) : value, type)];
      }),
    );
  };
  const fingerprint = (key: string[], values: Values): string =>
    inspect([key, key.map((name) => values.get(name))], { depth: null });
  const filled = (given: Values): Values => {
    const entries = columns.map((column, place): [string, unknown] => {
      const { name } = column;
      if (given.has(name)) return [name, given.get(name)];
      const unique = keys.some((key) => key.length === 1 && key[0] === name);
      const draw = { random: seededRandom(seed, name, serial), serial, unique, place };
      return [name, atPlace(`column "${name}"`, () => defaultValue(column, draw))];
    });
    serial++;
    return new Map(entries);
  };
  const complete = (given: Values): Row => {
    const madeUp = keys.filter((key) => !key.every((name) => given.has(name)));
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const values = filled(given);
      if (madeUp.some((key) => taken.has(fingerprint(key, values)))) continue;
      for (const key of keys) taken.add(fingerprint(key, values));
      return Object.fromEntries(values) as Row;
    }
    throw new TidemarkError(
      `no unused value is left for ${madeUp.join(' or ')}. Use a new builder, or name the value.`,
    );
  };
  const rows = (wanted: number | Overrides<Row>[]): Row[] =>
    atPlace('builder', () => {
      const all = (typeof wanted === 'number' ? Array.from({ length: wanted }, () => ({})) : wanted).map(chosen);
      // First, so that no made-up key takes one that a later row names.
      for (const given of all) for (const key of keys) taken.add(fingerprint(key, given));
      return all.map(complete);
    });

  return {
    rows,
    row: (fields = {}) => rows([fields])[0] as Row,
    frame: (wanted) => frame(rows(wanted) as object[], schema as Schema),
  };
}
