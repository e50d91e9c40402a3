import { getEngine } from '../../frame/engine.js';
import { decimalType } from '../../schema/column-type.js';
import { listOf, MOST_DIGITS, SHORT_DIGITS, type Transfer } from './plan-transfer.js';

/** Room before the point that does not depend on the values, so that a later run's type only widens this one's. */
const USUAL_WHOLE = 18;

/** Gives a decimal type to numbers that came as text. Undefined if one is NaN, infinite or too long for any. */
export async function fitNumeric(rows: string, transfer: Transfer): Promise<Transfer | undefined> {
  const { column, depth, numeric } = transfer;
  let values = `SELECT ${column.alias} AS value FROM ${rows}`;
  for (let level = 0; level < depth; level++) values = `SELECT unnest(value) AS value FROM (${values})`;
  const engine = await getEngine();
  const most = async (...terms: string[]): Promise<number[]> => {
    const maxima = terms.map((term) => `CAST(max(${term}) AS DOUBLE)`);
    const placed = `SELECT value, coalesce(nullif(strpos(value, '.'), 0), strlen(value) + 1) AS point FROM (${values})`;
    return (await engine.columns(`SELECT ${maxima.join(', ')} FROM (${placed})`)).flat().map(Number);
  };
  const isOdd = "value >= 'A' OR value = '-Infinity'";
  const lead = "CASE WHEN value < '0' THEN 1 ELSE 0 END";
  const [odd, whole = 0, shown = 0] = await most(isOdd, `point - 1 - ${lead}`, 'greatest(0, strlen(value) - point)');
  if (odd) return undefined;

  const room = numeric?.whole ?? Math.max(whole, USUAL_WHOLE);
  let fraction = numeric?.fraction ?? shown;
  if (room + fraction > MOST_DIGITS) {
    const [needed = 0] = await most("greatest(0, strlen(rtrim(value, '0')) - point)");
    if (whole + needed > MOST_DIGITS) return undefined;
    fraction = Math.max(needed, MOST_DIGITS - room);
  }
  // The engine reads text into a short decimal many times faster.
  const via = whole + fraction <= SHORT_DIGITS ? listOf(decimalType(whole, fraction), depth) : undefined;
  return { ...transfer, type: listOf(decimalType(room, fraction), depth), via };
}
