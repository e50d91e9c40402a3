import { textOf } from '../../../formats/export/text-sql.js';
import { getEngine } from '../../../frame/engine.js';
import type { Session } from '../../../postgres/transaction.js';
import { digitsOf, itemTypeOf, kindOf } from '../../../schema/column-type.js';
import { quoteName } from '../../../schema/quote.js';
import type { ColumnType } from '../../../schema/spec.js';
import { PermanentError } from '../../../support/errors.js';
import { quoted } from '../../../support/quoted.js';
import { isTimeType, postgresType } from './column-types.js';
import { spell, stageRows } from './copy-rows.js';
import type { Pairing, Table } from './table.js';

/** The types that round or cut a value without a word, each with a type that holds it whole. Others refuse it. */
const WHOLE_IN: [narrow: RegExp, wide: string][] = [
  [/^(numeric\(.*|real|double precision|money)$/, 'numeric'],
  [/^(character(| varying)\(.*|name|"char")$/, 'text'],
  [/^(date|timestamp[( ].*)$/, 'timestamptz'],
  [/^time[( ].* with(out)? time zone$|^time without time zone$/, 'timetz'],
  [/^interval[( ]/, 'interval'],
];

/** Whether the types alone show that nothing is rounded, so that no value need be tried. */
function isSafe(type: ColumnType, to: string): boolean {
  const [kind, scale] = [kindOf(type), /^numeric\(\d+,(\d+)\)$/.exec(to)?.[1]];
  if (scale && (kind === 'integer' || kind === 'decimal')) return digitsOf(type).fraction <= Number(scale);
  if (kind === 'temporal' && /^timestamp(\(6\))? /.test(to)) return true;
  return to === postgresType(type);
}

/** No time in PostgreSQL is finer than a microsecond, so it cannot be asked. */
async function hasNanoseconds(select: string, { name, type }: Pairing): Promise<boolean> {
  const finer = String.raw`regexp_matches(${textOf(quoteName(name), type)}, ':\d\d\.\d{6}0*[1-9]')`;
  return (await (await getEngine()).rows(`SELECT 1 FROM (${select}) WHERE ${finer} LIMIT 1`)).length > 0;
}

/** The server alone knows what its types do to a value, so it is sent the values as text and asked. */
async function isAltered(session: Session, select: string, { name, type, to }: Pairing, wide: string) {
  const values = `SELECT DISTINCT ${spell(quoteName(name), type, to.type)} AS v FROM (${select})`;
  const stage = await stageRows(session, values, [
    { name: 'v', type: 'string', to: { ...to, name: 'v', type: 'text' } },
  ]);
  // A float that is cast straight to numeric loses its last digits.
  const stored = `v::${to.type}${/^(real|double)/.test(to.type) ? '::text' : ''}`;
  const { rows } = await session.query(`select from ${stage} where ${stored}::${wide} <> v::${wide} limit 1`);
  return rows.length > 0;
}

/** Throws if one of the table's columns would hold another value than it is sent. */
export async function refuseRounding(session: Session, select: string, table: Table, pairings: Pairing[]) {
  for (const pairing of pairings) {
    const { to } = pairing;
    const brackets = to.type.endsWith('[]') ? '[]' : '';
    const plain = to.type.slice(0, to.type.length - brackets.length);
    const type = (brackets && itemTypeOf(pairing.type)) || pairing.type;
    const refuse = (loss: string, better: string, otherwise: string): never => {
      throw new PermanentError(
        `column ${quoted(to.name)} is ${to.type} in the table, which would ${loss}. ${otherwise} in the transform, ` +
          `or run: alter table ${table.sql} alter ${quoteName(to.name)} type ${better}${brackets}`,
      );
    };
    if (isTimeType(plain) && /^string$|_ns$/.test(type) && (await hasNanoseconds(select, pairing))) {
      refuse('round nanoseconds to microseconds', 'text', "Cast it to 'timestamp' or 'time'");
    }
    const [, wide] = WHOLE_IN.find(([narrow]) => narrow.test(plain)) ?? [];
    if (wide && !isSafe(type, plain) && (await isAltered(session, select, pairing, wide + brackets))) {
      refuse('round or cut one of its values', wide, 'Round or cut them');
    }
  }
}
