import type { LoadedFile } from '../../../formats/loaded-file.js';
import { getEngine } from '../../../frame/engine.js';
import type { PastDelivery, Span } from '../../../stats/deliveries/model.js';
import type { CursorOrder } from './cursor-order.js';
import { PLACE, type PlacedRows } from './placed-rows.js';

export interface NewRows {
  rows: PlacedRows;
  order: CursorOrder;
  from: string | undefined;
  /** A table of the keys of the rows that were consumed before. */
  repeats: string;
  /** The job's commit, and the greatest place among the rows. */
  span: Span;
}

/**
 * The new rows, as one part for each delivery. Those of a blocked run come again with the next, and are kept apart by
 * their place, so that they cannot hide among later ones.
 */
export async function splitHeld({ rows, order, from, repeats, span }: NewRows, past: PastDelivery[]) {
  const engine = await getEngine();
  const held = past.flatMap((each) => (each.held && each.span?.commit === span.commit ? [each.span.upTo] : []));
  const reaches = (place: string): string =>
    held.map((upTo, at) => `WHEN ${place} IS NULL OR ${place} <= ${order.literal(upTo)} THEN ${at}`).join(' ');
  const partOf = (place: string): string => (held.length > 0 ? `CASE ${reaches(place)} ELSE ${held.length} END` : '0');
  const found = await engine.rows<{ part: number }>(
    `SELECT DISTINCT ${partOf('place')} AS part FROM (${rows.select()}) ANTI JOIN ${repeats} USING (key)
    WHERE ${order.reaches('place', from)} ORDER BY 1`,
  );
  const parts: { span: Span; loaded: LoadedFile }[] = [];
  for (const { part } of found) {
    const loaded = await rows.only(`${order.reaches(PLACE, from)} AND ${partOf(PLACE)} = ${part}`, repeats);
    parts.push({ span: part < held.length ? { ...span, upTo: held[part] } : span, loaded });
  }
  return parts;
}
