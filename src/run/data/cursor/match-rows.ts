import type { Memory } from '../../../datasets/cursor-state.js';
import { getEngine } from '../../../frame/engine.js';
import { hashAlike } from './hash-sql.js';

type Columns = Memory['columns'];

/** The remembered hashes under today's numbers. A column that is new, or of another kind of type, has none. */
export function alignHashes(before: Columns, now: Columns): { select: string; shared: string[]; added: string[] } {
  const hashes = now.map((column, at) => {
    const was = before.findIndex(
      ({ name, type, empty }) => name === column.name && (empty || column.empty || hashAlike(type, column.type)),
    );
    return { name: `h${at + 1}`, was: was < 0 ? undefined : `h${was + 1}` };
  });
  return {
    select: ['h0', ...hashes.map(({ name, was }) => `${was ?? 'CAST(NULL AS UBIGINT)'} AS ${name}`)].join(', '),
    shared: ['h0', ...hashes.filter(({ was }) => was).map(({ name }) => name)],
    added: hashes.filter(({ was }) => !was).map(({ name }) => name),
  };
}

/**
 * Makes a table of the keys of those `rows` that pair off with one of the `others`, by their `id`. So of three identical
 * rows, two are taken if the others have two. `order` says which go first.
 */
export async function pairOff(rows: string, others: string, order = 'key'): Promise<string> {
  const engine = await getEngine();
  const [table, surplus] = [engine.uniqueName('paired'), engine.uniqueName('surplus')];
  // Nearly all rows are paired or not by their id alone, so only the few ids with a surplus need a window.
  await engine.run(`CREATE TABLE ${surplus} AS SELECT id, count(*) FILTER (is_other) AS known
    FROM (SELECT id, FALSE AS is_other FROM (${rows}) UNION ALL SELECT id, TRUE FROM (${others}))
    GROUP BY id HAVING count(*) > 2 * known`);
  await engine.run(`CREATE TABLE ${table} AS SELECT key FROM (${rows}) ANTI JOIN ${surplus} USING (id)`);
  await engine.run(`INSERT INTO ${table} SELECT key FROM (${rows}) JOIN ${surplus} USING (id) WHERE known > 0
    QUALIFY row_number() OVER (PARTITION BY id ORDER BY ${order}) <= known`);
  await engine.run(`DROP TABLE ${surplus}`);
  return table;
}
