import { getEngine } from '../frame/engine.js';
import { type Frame, isFrame, readFrame } from '../frame/frame.js';
import type { Relation } from '../frame/relation.js';
import { parseOptions } from '../job/options.js';
import { quoteName } from '../schema/quote.js';
import type { Schema } from '../schema/schema.js';
import type { Column, SchemaSpec } from '../schema/spec.js';
import { uniqueKeysOf, violations } from '../schema/violations.js';
import { diffRelations } from '../stats/diff/diff-relations.js';
import type { CompareOptions } from '../stats/diff/model.js';
import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import { compareOptionsSchema } from './compare-options.js';
import { assertNone } from './report.js';
import { type Rows, relationOfRows } from './rows.js';

/** Fails unless the frame holds the expected rows. By default their order does not count, nor does that of columns. */
export async function assertFrameEqual(actual: Frame, expected: Rows, options: CompareOptions = {}): Promise<void> {
  const checked = parseOptions(compareOptionsSchema, options, 'assertFrameEqual()');
  assertNone('The frame is not as expected', await diffRows(actual, expected, checked));
}

export async function diffRows(actual: Frame, expected: Rows, options: CompareOptions): Promise<string[]> {
  return checkRows(actual, async (found) => {
    const sought = await atPlace('the expected rows', () => relationOfRows(expected, found.columns));
    return diffRelations(found, sought, options);
  });
}

export interface SchemaOptions {
  /** The order of columns counts. */
  ordered?: boolean;
  /** Columns beyond the schema's are allowed. */
  extraColumns?: boolean;
}

/** Fails unless the frame has the schema's columns and types, and every row keeps its rules. */
export async function assertSchema(actual: Frame, { spec }: Schema, options: SchemaOptions = {}): Promise<void> {
  const heading = 'The frame does not keep the schema';
  await checkRows(actual, async (relation) => {
    assertNone(heading, columnFaults(relation.columns, spec.columns, options));
    assertNone(heading, await brokenRules(relation, spec));
  });
}

function checkRows<T>(actual: Frame, check: (rows: Relation) => Promise<T>): Promise<T> {
  if (isFrame(actual)) return readFrame(actual, { ordered: true }, check);
  throw new TidemarkError(`Expected a frame to check, found ${Array.isArray(actual) ? 'an array' : typeof actual}.`);
}

function columnFaults(found: Column[], declared: Column[], { ordered, extraColumns }: SchemaOptions): string[] {
  const types = new Map(found.map(({ name, type }) => [name, type]));
  const faults = declared
    .filter(({ name, type }) => types.get(name) !== type)
    .map(({ name, type }) => `column "${name}" is ${types.get(name) ?? 'missing'}, expected ${type}`);
  const sought = declared.map(({ name }) => name);
  const extra = [...types.keys()].filter((name) => !sought.includes(name));
  if (!extraColumns) faults.push(...extra.map((name) => `column "${name}" is unexpected`));
  const order = [...types.keys()].filter((name) => sought.includes(name));
  if (ordered && faults.length === 0 && order.some((name, at) => name !== sought[at])) {
    faults.push(`the columns come as ${order.join(', ')}, expected ${sought.join(', ')}`);
  }
  return faults;
}

async function brokenRules(relation: Relation, spec: SchemaSpec): Promise<string[]> {
  const engine = await getEngine();
  const position = engine.uniqueName('position');
  const repeats = uniqueKeysOf(spec).map((key) => {
    const names = key.map(quoteName);
    const repeated = `row_number() OVER (PARTITION BY ${names} ORDER BY ${position}) > 1`;
    return {
      reason: `${key.join(', ')} is not unique`,
      sql: [repeated, ...names.map((name) => `${name} IS NOT NULL`)].join(' AND '),
    };
  });
  const numbered = engine.uniqueName('checked');
  await engine.run(
    `CREATE TEMP TABLE ${numbered} AS SELECT *, row_number() OVER () AS ${position} FROM (${relation.sql})`,
  );
  const faults: string[] = [];
  for (const { reason, sql } of [...violations(spec), ...repeats]) {
    const [broken] = await engine.rows<{ rows: bigint; first: bigint }>(
      `SELECT count(*) AS rows, min(position) AS first
       FROM (SELECT ${position} AS position, ${sql} AS broken FROM ${numbered}) WHERE broken`,
    );
    if (broken?.rows)
      faults.push(`row ${broken.first}${broken.rows > 1 ? ` and ${broken.rows - 1n} more` : ''}: ${reason}`);
  }
  await engine.run(`DROP TABLE ${numbered}`);
  return faults;
}
