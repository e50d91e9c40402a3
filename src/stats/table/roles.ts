// What a column's name says of its values.
import type { ColumnPortrait } from '../deliveries/model.js';

const ID = 'id|key|pk|uid|code|zip|phone|seq|sequence|serial|index|offset|version|no';
const TIME = 'timestamp|ts|epoch|at|date|year|quarter|month|week|weekday|day|hour|minute';
const NO_QUANTITY = new RegExp(`(^|[^a-z])(${ID}|${TIME})$`);
const OF_TIME = new RegExp(`(^|[^a-z])(${TIME}|period)$`);
const PERIOD = /^(?:19|20)\d\d(?:[-/ ]?(?:[01]\d|[QH]\d|W\d\d)\b|[01]\d[0-3]\d\b)/i;

const inWords = (column: string): string => column.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();

/** Whether the column's numbers name something or tell the time, so that their size says nothing. */
export function namesNoQuantity(column: string): boolean {
  return NO_QUANTITY.test(inWords(column));
}

/** Whether a column names the delivery's period, such as its month: by its name, or by a value like `2026-Q1`. */
export function namesThePeriod(earlier: ColumnPortrait[]): boolean {
  const { name = '', common = [] } = earlier.at(-1) ?? {};
  const [value] = common[0] ?? [];
  const hasOneValue = earlier.filter(({ distinct }) => distinct === 1).length >= earlier.length / 2;
  return (hasOneValue && OF_TIME.test(inWords(name))) || (typeof value === 'string' && PERIOD.test(value));
}
