import { type CursorState, cursorEntry, cursorsAmong, type Memory } from '../../../datasets/cursor-state.js';
import { loadRelation } from '../../../formats/load-file.js';
import type { LoadedFile } from '../../../formats/loaded-file.js';
import { matchNames } from '../../../formats/match-names.js';
import { emptyRelation } from '../../../frame/relation.js';
import type { Cursor } from '../../../job/inputs/cursor-options.js';
import type { Input, Output } from '../../../job/resolve-sources.js';
import { noSuchColumn } from '../../../schema/column-names.js';
import type { Column } from '../../../schema/spec.js';
import { plural } from '../../../support/plural.js';
import { quoted } from '../../../support/quoted.js';
import type { RunScope } from '../../scope.js';
import type { Fetching, Reading } from '../fetch-rows.js';
import { advance } from './advance.js';
import { CursorOrder, cursorType } from './cursor-order.js';
import { PlacedRows } from './placed-rows.js';
import { refuseOlderSlot, refuseOtherParams, refuseShortRebuild } from './refusals.js';
import { type Sifting, sift } from './sift.js';
import { splitHeld } from './split-held.js';

function answering<Each extends Column>(names: string[], columns: Each[]): Each[] {
  const own = columns.map(({ name }) => name);
  return matchNames(names, own).flatMap(([at = -1]) => columns[at] ?? []);
}

/** A column that the schema leaves out, such as the time of the request, does not make a row another one. */
function tellingColumns({ schema }: Input, cursor: Cursor, { columns }: LoadedFile): Memory['columns'] {
  const declared = schema && answering([cursor.column, ...schema.columns.map(({ name }) => name)], columns);
  return columns
    .filter((column) => declared?.includes(column) ?? true)
    .map(({ name, type, empty }) => ({ name, type, empty }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A reply with no rows may have no columns either. It then has the last that were seen. */
function withColumns(loaded: LoadedFile, { columns }: Memory): LoadedFile {
  if (loaded.columns.length + loaded.skipped.length > 0 || columns.length === 0) return loaded;
  return { ...loaded, ...loadRelation(emptyRelation(columns)), columns };
}

/** A row that is forgotten by mistake does an upsert no harm. An append would double it, so there the key must agree. */
function replacingColumns(outputs: Output[], columns: Memory['columns'], isAppended: boolean): Sifting['replacedBy'] {
  const keys = outputs.filter(({ mode }) => mode === 'upsert').map(({ key }) => key);
  if (keys.length > 0 && !isAppended) return [];
  const key = keys.find((names) => answering(names, columns).length === names.length);
  return key && answering(key, columns);
}

function appendedAgain(columns: string[], { maxRejected }: Input): string {
  // One that broke a rule of the schema is remembered like any other.
  const unless = maxRejected > 0 ? ', unless it was rejected before' : '';
  return (
    `a row that was consumed has come again with another value in ${columns.map(quoted).join(', ')}, and is appended ` +
    `a second time${unless}. If rows change, use mode: 'upsert'. If the value tells when it was read, add it in the ` +
    'transform.'
  );
}

/** More rows lie below the cursor than were ever consumed. */
function neverRead(count: number): string {
  return (
    `at least ${plural(count, 'row')} below the cursor and its lookback will never be read. If rows come late, set a ` +
    'longer lookback. If the column does not only grow, choose another. Then read them with --full.'
  );
}

/** Fetches from where an input's cursor stands, and keeps the rows that were not consumed before. */
export async function readOn(reading: Fetching, cursor: Cursor, scope: RunScope): Promise<Reading> {
  const { input, data, fresh } = reading;
  const { recorder, host, request, job, clock } = scope;
  const start: CursorState = { column: cursor.column, rows: 0, params: {}, memory: { columns: [], files: [] } };
  const stored = (!fresh && cursorsAmong(data.consumed).get(input.name)) || start;
  const { from, memory } = stored;
  const name = input.source;
  const note = (remark: string): void => recorder.note(`input "${input.name}": ${remark}`);
  const { params, ...fetched } = await reading.fetch(from);
  refuseOtherParams(stored, params, scope);
  const usesSlot = reading.used.has('slot');
  if (usesSlot) refuseOlderSlot(stored, scope);

  const loaded = withColumns(fetched.loaded, memory);
  const [column] = answering([cursor.column], loaded.columns);
  if (!column && loaded.columns.length > 0) throw noSuchColumn(cursor.column, loaded.columns);
  const type = cursorType(cursor, column, stored, job.manifest.name);
  const order = new CursorOrder(type ?? 'string');
  const [declared] = answering([cursor.column], input.schema?.columns ?? []);
  const rows = new PlacedRows(loaded, column, order, declared);
  if (fresh) await refuseShortRebuild({ input, cursor, data }, rows, order, scope);

  const moved = await advance(rows.select(), type ? cursor : { column: cursor.column }, order, stored, clock.now());
  const columns = tellingColumns(input, cursor, loaded);
  const isAppended = job.outputs.some(({ mode }) => mode === 'append');
  const replacedBy = replacingColumns(job.outputs, columns, isAppended);
  const sifted = await sift({ rows, columns, order, memory, from, next: moved.position.from, replacedBy }, scope);
  const dropped = moved.below + sifted.count;
  const added = moved.fetched - dropped;
  if (dropped > 0) {
    const below = moved.below > 0 ? `, ${moved.below} of them for lying below the cursor and its lookback` : '';
    recorder.log.info(`Dropped ${plural(dropped, 'row')} of "${input.name}" as consumed${below}.`);
  }
  if (moved.below > stored.rows) note(neverRead(moved.below - stored.rows));
  if (added === 0) {
    const none = { name, relation: emptyRelation(loaded.columns) };
    return { arrived: false, consumed: [], open: async () => (input.schema ? [] : [none]) };
  }

  const changed = isAppended ? await sifted.changedColumns() : [];
  for (const remark of moved.remarks) note(remark);
  if (changed.length > 0) note(appendedAgain(changed, input));
  const span = { commit: data.commit, upTo: moved.top };
  // A rebuild is judged as a whole.
  const past = recorder.details.rebuild ? [] : (await host.pastDeliveries(input.name, 'ordinary', request.slot)).past;
  const isWhole = dropped === 0 && !past.some((each) => each.held && each.span?.commit === span.commit);
  const parts = isWhole
    ? [{ span, loaded }]
    : await splitHeld({ rows, order, from, repeats: sifted.repeats, span }, past);
  const state: CursorState = {
    ...stored,
    ...moved.position,
    type,
    rows: stored.rows + added,
    params: { ...stored.params, ...params },
    slot: usesSlot ? Math.max(request.slot, stored.slot ?? request.slot) : undefined,
    memory: await sifted.remember(added),
  };
  return {
    arrived: true,
    consumed: [cursorEntry(input.name, state)],
    spans: parts.map((part) => part.span),
    open: async () => parts.map((part) => ({ name, loaded: part.loaded })),
  };
}
