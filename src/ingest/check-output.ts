import { loadRelation } from '../formats/load-file.js';
import { selectColumns } from '../formats/select-columns.js';
import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { quoteValue } from '../schema/quote.js';
import { type SchemaSpec, WITHHELD } from '../schema/spec.js';
import { found, TidemarkError } from '../support/errors.js';
import { conform } from './conform.js';
import { FAULT, KEY } from './part.js';

import { validate } from './validate.js';

const MOST_REASONS = 3;

/**
 * The rows with the schema's columns and types. Any row that breaks a rule is an error.
 * The relation is read more than once, so it should be stored rows.
 */
export async function checkOutput(relation: Relation, spec: SchemaSpec): Promise<Relation> {
  checkColumns(relation, spec);
  const { part } = conform(loadRelation(relation), 0, spec.columns);
  const { kept, rejected } = await validate(part, spec);
  if (rejected) throw new TidemarkError(await describeRejects(rejected, spec));
  return selectColumns(kept, spec.columns);
}

/** A job's own code names these columns, so a difference is a mistake and not a vendor's habit. */
function checkColumns(relation: Relation, spec: SchemaSpec): void {
  const [given, declared] = [relation.columns.map(({ name }) => name), spec.columns.map(({ name }) => name)];
  const missing = declared.find((name) => !given.includes(name));
  if (missing !== undefined) {
    throw new TidemarkError(
      `the rows have no column "${missing}" ${found(given)}. Add it, or take it out of the schema.`,
    );
  }
  const extra = given.find((name) => !declared.includes(name));
  if (extra !== undefined) {
    throw new TidemarkError(
      `the schema has no column "${extra}" ${found(declared)}. Drop it, or add it to the schema.`,
    );
  }
}

async function describeRejects(table: string, spec: SchemaSpec): Promise<string> {
  const engine = await getEngine();
  const withheld = Object.fromEntries(
    spec.columns.flatMap(({ name, sensitive }) => (sensitive ? [[name, WITHHELD]] : [])),
  );
  const reasons = await engine.rows<{ reason: string; rows: bigint; total: bigint; example: string }>(
    `SELECT ${FAULT}.reason AS reason, count(*) AS rows, sum(count(*)) OVER () AS total,
       left(json_merge_patch(arg_min(${FAULT}."row", ${KEY}), ${quoteValue(JSON.stringify(withheld))}), 300) AS example
     FROM ${table} GROUP BY 1 ORDER BY rows DESC, min(${KEY}) LIMIT ${MOST_REASONS}`,
  );
  const count = (rows: bigint | undefined): string => (rows === 1n ? '1 row' : `${rows} rows`);
  const lines = reasons.map(({ reason, rows, example }) => `  ${reason} (${count(rows)}, such as ${example})`);
  return [
    `the schema refuses ${count(reasons[0]?.total)}:`,
    ...lines,
    'Correct the transform, or loosen the schema.',
  ].join('\n');
}
