import type { Session } from '../../../postgres/transaction.js';
import { quoteName } from '../../../schema/quote.js';
import { PermanentError } from '../../../support/errors.js';
import { columnList, copyRows, stageRows } from './copy-rows.js';
import type { Change } from './find-change.js';
import { refuseRounding } from './refuse-rounding.js';
import type { Shaped } from './shape-table.js';
import { NO_ROWS, type Pairing, type Tally, tallyOf, tallyTable } from './table.js';

export interface Applied {
  tally: Tally;
  sent: number;
}

/**
 * The ends of the statements that delete from the table `t` what is gone. There is one for each way that the values are
 * null, since the server can use neither an index nor a hash for `is not distinct from`.
 */
async function goneClauses(session: Session, gone: Change['gone'], all: Pairing[]): Promise<string[]> {
  if (typeof gone === 'string') return gone === 'all' ? ['where true'] : [];
  const pairings = all.filter(({ name }) => gone.columns.some((column) => column.name === name));
  const stage = await stageRows(session, gone.sql, pairings);
  const names = pairings.map(({ to }) => quoteName(to.name));
  const nulls = names.map((name, at) => `${name} is null as "${at}"`);
  const { rows } = await session.query(`select distinct ${nulls.join(', ')} from ${stage}`);
  return rows.map((isNull) => {
    const same = names.map((name, at) =>
      isNull[at] === 't' ? `t.${name} is null and g.${name} is null` : `t.${name} = g.${name}`,
    );
    return `using ${stage} g where ${same.join(' and ')}`;
  });
}

/** The columns to update rows by, where deleting them would break or empty the tables that refer to them. */
function referredKey({ table, pairings }: Shaped, key: string[] | undefined): Pairing[] | undefined {
  if (table.references.length === 0) return undefined;
  for (const { columns } of table.references) {
    const own = pairings.filter(({ to }) => columns.includes(to.number));
    if (own.length === columns.length) return own;
  }
  if (key) return pairings.filter(({ name }) => key.includes(name));
  const cascading = table.references.find(({ cascades }) => cascades);
  if (!cascading) return undefined;
  throw new PermanentError(
    `replacing the rows would change those of ${cascading.from}, whose foreign key is to a column that the dataset ` +
      "lacks. Add that column to the dataset, or use mode: 'upsert'.",
  );
}

async function merge(session: Session, { gone, come }: Change, shaped: Shaped, key: Pairing[]): Promise<Applied> {
  const { table, pairings } = shaped;
  const stage = await stageRows(session, come.sql, pairings);
  const same = key.map(({ to }) => `t.${quoteName(to.name)} = s.${quoteName(to.name)}`).join(' and ');
  for (const clause of await goneClauses(session, gone, pairings)) {
    await session.query(`delete from ${table.sql} t ${clause} and not exists (select from ${stage} s where ${same})`);
  }
  const others = pairings.filter((each) => !key.includes(each)).map(({ to }) => quoteName(to.name));
  const settings = others.map((name) => `${name} = s.${name}`).join(', ');
  if (settings) await session.query(`update ${table.sql} t set ${settings} from ${stage} s where ${same}`);
  await session.query(
    `insert into ${table.sql} (${columnList(pairings)}) overriding system value
     select * from ${stage} s where not exists (select from ${table.sql} t where ${same})`,
  );
  const { rows } = await session.query(`select count(*) from ${stage}`);
  return { tally: await tallyTable(session, table), sent: Number(rows[0]?.count) };
}

async function deleteGone(session: Session, gone: Change['gone'], shaped: Shaped, before: Tally): Promise<Tally> {
  const { table, pairings, isFresh } = shaped;
  if (isFresh) return NO_ROWS;
  if (gone === 'all') {
    // Not TRUNCATE: it waits for every reader, and one with an older snapshot would find the table empty.
    await session.query(`delete from ${table.sql}`);
    return table.isPlain ? NO_ROWS : tallyTable(session, table);
  }
  let { rows, writers } = before;
  for (const clause of await goneClauses(session, gone, pairings)) {
    const deleted = await tallyOf(session, `delete from ${table.sql} t ${clause} returning age(t.xmin) as age`);
    [rows, writers] = [rows - deleted.rows, writers - deleted.writers];
  }
  return { rows, writers };
}

/** Changes the table's rows, and gives their new tally. `key` is the dataset's. */
export async function applyChange(
  session: Session,
  change: Change,
  shaped: Shaped,
  { before, key }: { before: Tally; key?: string[] },
): Promise<Applied> {
  const { table, pairings, isFresh } = shaped;
  await refuseRounding(session, change.come.sql, table, pairings);
  const referred = change.gone !== 'none' && before.rows > 0 && referredKey(shaped, key);
  if (referred) return merge(session, change, shaped, referred);

  const left = await deleteGone(session, change.gone, shaped, before);
  // A new file has no old rows to show to an older snapshot. Frozen rows are seen by every snapshot.
  const sent = await copyRows(session, change.come.sql, { into: table.sql, pairings, freeze: isFresh });
  const { rows } = await session.query('select txid_current() as id');
  return { tally: { rows: left.rows + sent, writers: left.writers + BigInt(sent) * BigInt(rows[0]?.id ?? 0) }, sent };
}
