import { textOf } from '../../../formats/export/text-sql.js';
import { textOfRows } from '../../../formats/export/write-rows.js';
import { getEngine } from '../../../frame/engine.js';
import { PostgresError } from '../../../postgres/errors.js';
import type { Session } from '../../../postgres/transaction.js';
import { isNumeric, itemTypeOf, kindOf } from '../../../schema/column-type.js';
import { quoteName } from '../../../schema/quote.js';
import type { ColumnType } from '../../../schema/spec.js';
import { isIntegerType, isTimeType } from './column-types.js';
import type { Pairing } from './table.js';

/** The engine's SQL for a value as the text that a column of the type `to` reads, or null. */
export function spell(value: string, type: ColumnType, to: string): string {
  const item = itemTypeOf(type);
  if (item && to.endsWith('[]')) {
    const text = spell('tidemark_element', item, to.slice(0, -2));
    const element = String.raw`coalesce('"' || replace(replace(${text}, '\', '\\'), '"', '\"') || '"', 'NULL')`;
    const elements = `list_aggregate(list_transform(${value}, lambda tidemark_element: ${element}), 'string_agg', ',')`;
    return `CASE WHEN ${value} IS NOT NULL THEN concat('{', ${elements}, '}') END`;
  }
  const kind = kindOf(type);
  if (to === 'bytea') return String.raw`'\x' || hex(${type === 'binary' ? value : `encode(${textOf(value, type)})`})`;
  // A Z is slow to add, and the session's zone is UTC.
  if (type === 'timestamp' && isTimeType(to)) return `CAST(${value} AS VARCHAR)`;
  const isWhole = isIntegerType(to) && (kind === 'float' || kind === 'decimal');
  return isWhole ? String.raw`regexp_replace(${textOf(value, type)}, '\.0+$', '')` : textOf(value, type);
}

/** In CSV null is an empty field, and empty text is `""`. */
function csvField({ name, type, to }: Pairing): string {
  const text = spell(quoteName(name), type, to.type);
  const isPlain = isNumeric(type) || kindOf(type) === 'temporal' || type === 'boolean';
  return isPlain ? text : `'"' || replace(${text}, '"', '""') || '"'`;
}

export function columnList(pairings: Pairing[]): string {
  return pairings.map(({ to }) => quoteName(to.name)).join(', ');
}

function withRemedy(error: unknown): never {
  if (error instanceof PostgresError && error.code?.startsWith('22')) {
    error.message +=
      error.code === '22021'
        ? ' It has no NUL character in text: replace that in the transform.'
        : " Change the column's type in the table, or the value in the transform.";
  }
  throw error;
}

/** Streams the rows of one of the engine's queries into a table, and gives the number that it took. */
export function copyRows(
  session: Session,
  select: string,
  { into, pairings, freeze = false }: { into: string; pairings: Pairing[]; freeze?: boolean },
): Promise<number> {
  const lines = `SELECT concat(${pairings.map(csvField).join(", ',', ")}, chr(10)) FROM (${select})`;
  const copy = `copy ${into} (${columnList(pairings)}) from stdin (format csv, freeze ${freeze})`;
  return session.copyIn(copy, textOfRows(lines)).catch(withRemedy);
}

/** The same into a new table that lasts as long as the transaction, and gives its name. */
export async function stageRows(session: Session, select: string, pairings: Pairing[]): Promise<string> {
  const into = `pg_temp.${(await getEngine()).uniqueName('tidemark_stage')}`;
  const columns = pairings.map(({ to }) => `${quoteName(to.name)} ${to.type}`);
  await session.query(`create table ${into} (${columns.join(', ')}) on commit drop`);
  await copyRows(session, select, { into, pairings });
  await session.query(`analyze ${into}`);
  return into;
}
