import { getEngine } from '../frame/engine.js';
import { quoteName, quoteValue } from '../schema/quote.js';
import type { SchemaSpec } from '../schema/spec.js';
import { uniqueKeysOf, violations } from '../schema/violations.js';
import { faultSql, firstOf } from './describe-row.js';
import { FAULT, KEY, type Part, SOURCE } from './part.js';
import { store } from './unite.js';

export interface Validated {
  /** A SELECT of the rows that keep every rule, in order. It is the part's own if all do. */
  kept: string;
  /** A table of the others, if there are any: SOURCE, KEY, and FAULT for the reason and the row. */
  rejected?: string;
}

const ORIGIN = `${SOURCE}, ${KEY}`;

/** Sorts a part's rows by the schema's rules. Of rows with the same unique key, the first good one is kept. */
export async function validate(part: Part, spec: SchemaSpec, uniquePerSource = false): Promise<Validated> {
  const engine = await getEngine();
  const rejected = engine.uniqueName('rejected');
  const selectRejects = (fault: string, from: string): string => `SELECT ${ORIGIN}, ${fault} AS ${FAULT} FROM ${from}`;
  let kept = part;
  let anyRejected = false;
  const reject = async (select: string): Promise<void> => {
    await engine.run(anyRejected ? `INSERT INTO ${rejected} ${select}` : `CREATE TABLE ${rejected} AS ${select}`);
    anyRejected = true;
  };

  if (await hasBrokenRow(part, spec)) {
    const broken = `(${rowTests(part, spec).join(' OR ')})`;
    const rules = violations(spec).map(({ sql, reason }) => ({ when: sql, result: quoteValue(reason) }));
    const fault = `coalesce(${FAULT}, ${faultSql(firstOf(rules), part.columns)})`;
    await reject(selectRejects(fault, `(${part.sql(true)}) WHERE ${broken}`));
    kept = { ...part, mayFault: false, sql: (keyed) => `SELECT * FROM (${part.sql(keyed)}) WHERE NOT ${broken}` };
  }

  for (const key of uniqueKeysOf(spec)) {
    const names = [...key.map(quoteName), ...(uniquePerSource ? [SOURCE] : [])];
    // As in SQL, a key with a null equals no other.
    const withKey = (keyed: boolean): string =>
      `(${kept.sql(keyed)}) WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')}`;
    if (!(await exists(`SELECT 1 FROM ${withKey(false)} GROUP BY ${names.join(', ')} HAVING count(*) > 1`))) continue;
    const fault = faultSql(quoteValue(`${key.join(', ')} is not unique: an earlier row has the same`), part.columns);
    const later = `row_number() OVER (PARTITION BY ${names.join(', ')} ORDER BY ${ORIGIN}) > 1`;
    const repeats = `SELECT ${ORIGIN} FROM ${withKey(true)} QUALIFY ${later}`;
    await reject(selectRejects(fault, `(${kept.sql(true)}) SEMI JOIN (${repeats}) USING (${ORIGIN})`));
    const rest = `SELECT * FROM (${kept.sql(true)}) ANTI JOIN ${rejected} USING (${ORIGIN}) ORDER BY ${ORIGIN}`;
    kept = await store({ ...kept, mayFault: false, sql: () => rest });
  }
  return anyRejected ? { kept: kept.sql(false), rejected } : { kept: kept.sql(false) };
}

/** Whether any row, taken alone, breaks the schema. The scan ends at the first that does. */
export async function hasBrokenRow(part: Part, spec: SchemaSpec): Promise<boolean> {
  const tests = rowTests(part, spec);
  return tests.length > 0 && exists(`SELECT 1 FROM (${part.sql(false)}) WHERE ${tests.join(' OR ')}`);
}

function rowTests(part: Part, spec: SchemaSpec): string[] {
  return [...(part.mayFault ? [`${FAULT} IS NOT NULL`] : []), ...violations(spec).map(({ sql }) => sql)];
}

async function exists(select: string): Promise<boolean> {
  return (await (await getEngine()).rows(`${select} LIMIT 1`)).length > 0;
}
