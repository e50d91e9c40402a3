import { decimalDigits, decimalType, isNumeric, kindOf } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { asFloat } from '../values/arithmetic.js';
import { sqlList, type Term } from '../values/term.js';

/** Writes the call of an aggregate over the group or window. */
type Over = (name: string, args: string) => string;

const COUNTS = ['count', 'row_number', 'rank', 'dense_rank'];

export function aggregateTerm(name: string, args: Term[], over: Over): Term {
  const [first] = args;
  const sql = over(name, sqlList(args));
  if (COUNTS.includes(name)) return { sql, type: 'int64' };
  if (name === 'stddev_samp' && first && kindOf(first.type ?? 'float64') === 'float') {
    // The engine fails on NaN and the infinities. Each of them less itself is NaN, and any other number 0.
    const finite = `CASE WHEN NOT isfinite(${first.sql}) THEN 0 ELSE ${first.sql} END`;
    return { sql: `(${over(name, finite)} + abs(${over('sum', `${first.sql} - ${first.sql}`)}))`, type: 'float64' };
  }
  if (!first?.type) return { sql };
  if (name === 'stddev_samp') return { sql: over(name, asFloat(first)), type: 'float64' };
  const type = resultType(name, first.type);
  return { sql, type, zone: first.zone && type === first.type ? { name: first.zone.name } : undefined };
}

function resultType(name: string, type: ColumnType): ColumnType {
  if (name === 'list') return `list<${type}>`;
  if (name === 'avg') return isNumeric(type) ? 'float64' : type === 'date' ? 'timestamp' : type;
  if (name !== 'sum') return type;
  const digits = decimalDigits(type);
  return digits ? decimalType(38, digits.fraction) : kindOf(type) === 'float' ? 'float64' : 'int128';
}
