import { isDeepStrictEqual } from 'node:util';
import { type CursorState, cursorsAmong } from '../../../datasets/cursor-state.js';
import type { JobData } from '../../../datasets/model.js';
import { getEngine } from '../../../frame/engine.js';
import type { Cursor } from '../../../job/inputs/cursor-options.js';
import type { Input } from '../../../job/resolve-sources.js';
import { PermanentError } from '../../../support/errors.js';
import { isoTime } from '../../../support/iso-time.js';
import type { Json } from '../../../support/json.js';
import { plural } from '../../../support/plural.js';
import type { RunScope } from '../../scope.js';
import { refuseFetchedLoss } from '../refuse-loss.js';
import { revisitsSlot } from '../slot-order.js';
import type { CursorOrder } from './cursor-order.js';
import type { PlacedRows } from './placed-rows.js';

/** Other parameters may give other rows, and one cursor cannot tell how far both were read. */
export function refuseOtherParams({ params: before }: CursorState, now: Record<string, Json>, { job }: RunScope): void {
  const name = Object.keys(now).find(
    (each) => Object.hasOwn(before, each) && !isDeepStrictEqual(before[each], now[each]),
  );
  if (name === undefined) return;
  throw new PermanentError(
    `its cursor tells how far it was read with the parameter ${name} as ${JSON.stringify(before[name])}, and this run ` +
      `has ${JSON.stringify(now[name])}. Use a job for each value, or start again with "tidemark run ${job.manifest.name} --full".`,
  );
}

/** An input that picks its rows by the slot may give an older slot rows that no run has read, all below the cursor. */
export function refuseOlderSlot({ slot, from }: CursorState, { request }: RunScope): void {
  if (slot === undefined || from === undefined || request.slot >= slot || !revisitsSlot(request)) return;
  throw new PermanentError(
    `it uses the slot, and the newer slot ${isoTime(slot)} has moved its cursor, so this slot's rows would be passed ` +
      'over. To read slots in any order, remove the cursor. To read on from the cursor, leave the slot out.',
  );
}

/** A source may have purged or overwritten the rows that earlier runs read. It then has fewer up to the old cursor. */
export async function refuseShortRebuild(
  { input, cursor, data }: { input: Input; cursor: Cursor; data: JobData },
  rows: PlacedRows,
  order: CursorOrder,
  scope: RunScope,
): Promise<void> {
  const cursors = cursorsAmong(data.consumed);
  const [renamed] = [...cursors].filter(([name]) => !scope.job.inputs.some((each) => each.name === name));
  const former = cursors.get(input.name) ?? renamed?.[1];
  const was = data.recipe === 'kept' ? undefined : data.recipe?.inputs.find(({ name }) => name === input.name);
  if (was?.kind === input.kind && !was.options.cursor && !former) {
    const why = 'it was read with no cursor, so nothing tells which of the rows that it gives are in the datasets';
    refuseFetchedLoss(why, data, scope);
  }
  if (!former) return;
  const highest = order.literal(former.column === cursor.column ? former.highest : undefined);
  const [counted] = await (await getEngine()).rows<{ n: bigint }>(
    `SELECT count(*) AS n FROM (${rows.select()}) WHERE (place > ${highest}) IS NOT TRUE`,
  );
  const left = Number(counted?.n);
  if (left < former.rows)
    refuseFetchedLoss(
      `earlier runs read ${plural(former.rows, 'row')}, counting each change of a row, and it gives only ${plural(left, 'row')} in their place`,
      data,
      scope,
    );
}
