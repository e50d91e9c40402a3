import type { Position } from '../../../datasets/cursor-state.js';
import { getEngine } from '../../../frame/engine.js';
import type { Cursor } from '../../../job/inputs/cursor-options.js';
import { isNumeric, kindOf } from '../../../schema/column-type.js';
import { quoteValue } from '../../../schema/quote.js';
import { DAY } from '../../../support/duration.js';
import { plural } from '../../../support/plural.js';
import type { CursorOrder } from './cursor-order.js';
import { refuseUnordered } from './refuse-unordered.js';

/** A highest number that is this many times the next is more likely a mistake or a marker. */
const LEAP = 1000;

export interface Advance {
  position: Position;
  fetched: number;
  /** Of the rows fetched: those below the stored `from`. */
  below: number;
  /** The greatest place among them, be it in the future. */
  top?: string;
  /** Of values that may hold the cursor back, or push it too far. */
  remarks: string[];
}

type Tally = Record<'fetched' | 'below' | 'unplaced' | 'future', bigint> &
  Record<'highest' | 'from' | 'top', string | null>;

async function hasLeapt(places: string, highest: string): Promise<boolean> {
  const [row] = await (await getEngine()).rows(
    `SELECT max(place) > 0 AND ${highest} / ${LEAP} > max(place) AS leapt FROM (${places}) WHERE place < ${highest}`,
  );
  return row?.leapt === true;
}

/**
 * Where the cursor stands after some rows. It never passes the present: a time in the future would make every row until
 * then look consumed. Nor does `from` go back when the lookback grows, since the rows below it are forgotten.
 */
export async function advance(
  rows: string,
  cursor: Cursor,
  order: CursorOrder,
  stored: Position,
  now: number,
): Promise<Advance> {
  const places = `SELECT place FROM (${rows}) UNION ALL SELECT ${order.literal(stored.highest)}`;
  if (order.type === 'string') await refuseUnordered(places, cursor);
  const isAfter = (time: number): string =>
    kindOf(order.type) === 'temporal' ? `place > ${quoteValue(new Date(time))}` : 'FALSE';
  const highest = `greatest(max(place) FILTER (NOT (${isAfter(now)})), ${order.literal(stored.highest)})`;
  const from = `greatest(${order.less('highest', cursor)}, ${order.literal(stored.from)})`;
  const [tally] = (await (
    await getEngine()
  ).rows<Tally>(
    `SELECT * REPLACE (${order.text('highest')} AS highest, ${order.text('top')} AS top), ${order.text(from)} AS "from"
    FROM (SELECT count(*) AS fetched, count(*) - count(place) AS unplaced, ${highest} AS highest, max(place) AS top,
      count(*) FILTER (place < ${order.literal(stored.from)}) AS below, count(*) FILTER (${isAfter(now + DAY)}) AS future
      FROM (${rows}))`,
  )) as [Tally];

  const position = { type: order.type, highest: tally.highest ?? undefined, from: tally.from ?? undefined };
  const remarks: string[] = [];
  const tell = (count: bigint, what: string): void => {
    if (count > 0n)
      remarks.push(
        `the cursor is ${what} in ${plural(Number(count), 'row')}. Such a row is read once, and does not move it.`,
      );
  };
  tell(tally.unplaced, 'null, infinite or invalid');
  tell(tally.future, 'in the future');
  const hasRisen = isNumeric(order.type) && position.highest !== stored.highest;
  if (hasRisen && (await hasLeapt(places, order.literal(position.highest)))) {
    remarks.push(
      `the cursor leaps to more than ${LEAP} times its next value, and rows below it will not be read. ` +
        'If that row is a mistake, roll back, and give the column a max() in the schema.',
    );
  }
  const [fetched, below] = [Number(tally.fetched), Number(tally.below)];
  return { position, fetched, below, top: tally.top ?? undefined, remarks };
}
