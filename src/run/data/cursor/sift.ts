import type { Memory } from '../../../datasets/cursor-state.js';
import { getEngine } from '../../../frame/engine.js';
import { quoteValue } from '../../../schema/quote.js';
import type { RunScope } from '../../scope.js';
import type { CursorOrder } from './cursor-order.js';
import { alignHashes, pairOff } from './match-rows.js';
import type { PlacedRows } from './placed-rows.js';
import { filesKept, readMemory, writeMemory } from './row-memory.js';

export interface Sifting {
  rows: PlacedRows;
  /** Those that tell one row from another. */
  columns: Memory['columns'];
  order: CursorOrder;
  memory: Memory;
  /** Where the rows were asked from, and where the next run will ask from. */
  from: string | undefined;
  next: string | undefined;
  /**
   * Set if the rows replace those of the same key. One that gives way to a new row with its place, and its values in these
   * columns, is then forgotten: a row may change and change back within a day, and with a date for a cursor the dataset
   * must follow both times.
   */
  replacedBy: Memory['columns'] | undefined;
}

export interface Sifted {
  /** A table or a subquery of the keys of the rows that are remembered as consumed. */
  repeats: string;
  count: number;
  /** Where a consumed row has not come again and a new one has its place: the columns in which one such pair differs. */
  changedColumns(): Promise<string[]>;
  /** Writes what the next run must know, given how many rows were new. */
  remember(added: number): Promise<Memory>;
}

/**
 * Finds the fetched rows that were consumed before. Each value is hashed by itself, so that a row is still known when
 * the source has gained or lost a column.
 */
export async function sift(sifting: Sifting, scope: RunScope): Promise<Sifted> {
  const { rows, columns, order, memory, from, next, replacedBy } = sifting;
  const engine = await getEngine();
  const hashes = alignHashes(memory.columns, columns);
  const recall = async (files: Memory['files']): Promise<string> => {
    const place = order.placeOf('place', order.type);
    const stored = `SELECT ${place} AS place, ${hashes.select} FROM (${await readMemory(files, scope)})`;
    return `SELECT * FROM (${stored}) WHERE ${order.reaches('place', from)}`;
  };
  const known = memory.files.length > 0 ? await recall(memory.files) : undefined;

  // The rows between the last that is remembered and the first that will be are new, and need no hash.
  const [held] = known
    ? await engine.rows<{ last: string | undefined; n: bigint }>(
        `SELECT ${order.text('max(place)')} AS last, count(*) AS n FROM (${known})`,
      )
    : [];
  const mayRepeat = `place <= ${order.literal(held?.last)}`;
  const isWanted = `${order.reaches('place', from)} AND (${mayRepeat} OR ${order.reaches('place', next)})`;
  const wanted = `SELECT * FROM (${rows.select(columns)}) WHERE ${isWanted}`;
  const write = (...selects: string[]): Promise<Memory['files']> =>
    writeMemory(`SELECT * FROM (${selects.join(' UNION ALL ')}) WHERE ${order.reaches('place', next)}`, scope);
  if (!known) {
    const remember = async () => ({ columns, files: await write(`SELECT * EXCLUDE (key) FROM (${wanted})`) });
    return {
      repeats: '(SELECT CAST(NULL AS BIGINT) AS key WHERE FALSE)',
      count: 0,
      changedColumns: async () => [],
      remember,
    };
  }

  const hashed = engine.uniqueName('hashed');
  await engine.run(`CREATE TABLE ${hashed} AS ${wanted}`);
  const withId = (select: string): string => `SELECT *, hash(${hashes.shared.join(', ')}) AS id FROM (${select})`;
  const fetched = withId(`FROM ${hashed}`);
  // Of two rows that differ only in a new column, the one that was consumed is the one without it.
  const lacksNew = [...hashes.added.map((name) => `${name} IS NOT NULL`), 'key'].join(', ');
  const repeats = await pairOff(fetched, withId(known), lacksNew);
  const [counted] = await engine.rows<{ n: bigint }>(`SELECT count(*) AS n FROM ${repeats}`);
  const count = Number(counted?.n);

  const own = `SELECT * EXCLUDE (key) FROM ${hashed}`;
  const unseen = `${own} ANTI JOIN ${repeats} USING (key)`;

  const changedColumns = async (): Promise<string[]> => {
    if (count === Number(held?.n)) return [];
    const lost = `FROM (${withId(known)} WHERE h0 IS NULL) ANTI JOIN (${fetched}) USING (id)
      SEMI JOIN (${unseen}) USING (place) LIMIT 1`;
    const differences = columns.flatMap(({ name }, at) => {
      const hash = `h${at + 1}`;
      const differs = `CASE WHEN was.${hash} IS DISTINCT FROM come.${hash} THEN ${quoteValue(name)} END`;
      return hashes.shared.includes(hash) ? [differs] : [];
    });
    const [nearest] = await engine.rows<{ names: string[] }>(
      `SELECT list_filter([${differences.join(', ')}], lambda name: name IS NOT NULL) AS names
      FROM (${lost}) AS was JOIN (${unseen}) AS come USING (place) ORDER BY len(names) LIMIT 1`,
    );
    return nearest?.names ?? [];
  };

  const remember = async (added: number): Promise<Memory> => {
    const same = ['place', ...(replacedBy ?? []).map((column) => `h${columns.indexOf(column) + 1}`)];
    const taken = `SELECT DISTINCT ${same.map((name) => `${name} AS taken_${name}`).join(', ')} FROM (${unseen})`;
    const besideUnseen = `JOIN (${taken}) ON ${same.map((name) => `${name} IS NOT DISTINCT FROM taken_${name}`).join(' AND ')}`;
    const areReplaced =
      replacedBy !== undefined &&
      count < Number(held?.n) &&
      (await engine.rows(`SELECT 1 FROM (${known}) SEMI ${besideUnseen} LIMIT 1`)).length > 0;
    if (areReplaced || hashes.added.length > 0 || columns.length !== memory.columns.length) {
      const numbered = `SELECT *, row_number() OVER () AS key FROM (${known})`;
      const resent = await pairOff(withId(numbered), fetched);
      const others = `SELECT * EXCLUDE (key) FROM (${numbered}) ANTI JOIN ${resent} USING (key)`;
      return { columns, files: await write(own, areReplaced ? `${others} ANTI ${besideUnseen}` : others) };
    }
    const kept = filesKept(memory.files, added);
    const merged = kept < memory.files.length ? [await recall(memory.files.slice(kept))] : [];
    return { columns, files: [...memory.files.slice(0, kept), ...(await write(unseen, ...merged))] };
  };
  return { repeats, count, changedColumns, remember };
}
