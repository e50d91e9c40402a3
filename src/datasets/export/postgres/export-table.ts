import { PostgresError } from '../../../postgres/errors.js';
import type { TableName } from '../../../postgres/table-name.js';
import { inTransaction, type Session } from '../../../postgres/transaction.js';
import { TidemarkError } from '../../../support/errors.js';
import { plural } from '../../../support/plural.js';
import type { Secret } from '../../../support/secret.js';
import type { DatasetVersion } from '../../model.js';
import type { ExportScope } from '../model.js';
import { type Applied, applyChange } from './apply-change.js';
import { findChange } from './find-change.js';
import { type Shaped, shapeTable } from './shape-table.js';
import { type Holding, holdingOf, readStamp, type Stamp } from './stamp.js';
import { findTable, fingerprintOf, NO_ROWS, qualify, type Tally, tallyTable } from './table.js';
import { takeTurn } from './take-turn.js';

export interface TableTarget {
  url: string | Secret;
  table: TableName;
  runId: number;
}

function record(stamp: Stamp, { mark }: ExportScope): Promise<void> {
  return mark(stamp.last.version, JSON.stringify(stamp));
}

/** What the table holds now. A record that it does not bear out is dropped, so that the export is due. */
async function inspect(session: Session, name: TableName, stamp: Stamp, scope: ExportScope) {
  const found = await findTable(session, name);
  // With no record to bear out, a plain table is emptied whatever it holds.
  const matters = found && (stamp.last.version > 0 || stamp.next || !found.isPlain);
  const tally = matters ? await tallyTable(session, found) : NO_ROWS;
  const held = holdingOf(stamp, found && fingerprintOf(found, tally));
  if (held.version === 0 && stamp.last.version > 0) {
    scope.log.warn(`The table ${scope.place} was dropped or changed by something else, and is written again.`);
    await record({ last: held }, scope);
  }
  return { found, tally, held };
}

/** With nothing to write, a table that cannot be looked at is believed. */
function recheck({ url, table }: TableTarget, stamp: Stamp, scope: ExportScope): Promise<Holding> {
  const look = async (session: Session): Promise<Holding> => {
    await session.query("set local lock_timeout = '1s'");
    return (await inspect(session, await qualify(session, table), stamp, scope)).held;
  };
  return inTransaction(url, { signal: scope.signal, readOnly: true }, look).catch((error) => {
    if (!(error instanceof PostgresError)) throw error;
    scope.log.warn(`The table ${scope.place} has nothing new to get, but could not be checked. ${error.message}`);
    return stamp.last;
  });
}

async function writeRows(
  session: Session,
  shaped: Shaped,
  { before, latest, tally }: { before: DatasetVersion | null; latest: DatasetVersion; tally: Tally },
  scope: ExportScope,
): Promise<Applied> {
  const change = await findChange(before, latest, scope);
  const applied = await applyChange(session, change, shaped, { before: tally, key: latest.key });
  if (applied.tally.rows === latest.rows) return applied;
  // The table's types can take keys for equal that the dataset tells apart.
  if (change.gone !== 'all') return writeRows(session, shaped, { before: null, latest, tally: applied.tally }, scope);
  throw new TidemarkError(
    `the table would hold ${plural(applied.tally.rows, 'row')} and the dataset holds ${latest.rows}. Look for a ` +
      'trigger or rule on the table, another writer, or rows that repeat the key that other tables refer to.',
  );
}

/** Gives what the table holds once the transaction commits, and the number of rows that were sent, if any were due. */
async function write(session: Session, name: TableName, stamp: Stamp, scope: ExportScope) {
  const { dataset, catalog } = scope;
  // Asked only once the turn is ours, so that a process that wakes up late writes no older version.
  const latest = (await catalog.version(dataset)) as DatasetVersion;
  const { found, tally, held } = await inspect(session, name, stamp, scope);
  if (held.version === latest.version) return { held };

  await session.query('set constraints all deferred');
  const shaped = await shapeTable(session, { name, found, made: held.made }, latest.columns);
  const old = held.version > 0 && !shaped.isFresh ? await catalog.version(dataset, held.version) : null;
  // A column that the table had before the dataset did may have given its default to the old rows.
  const hasDefaults = shaped.pairings.some(
    ({ name, to }) =>
      found?.columns.some((each) => each.name === to.name) && !old?.columns.some((each) => each.name === name),
  );
  const applied = await writeRows(session, shaped, { before: hasDefaults ? null : old, latest, tally }, scope);
  const next = { version: latest.version, fingerprint: fingerprintOf(shaped.table, applied.tally), made: shaped.made };
  await record({ last: held, next }, scope);
  return { held: next, sent: applied.sent };
}

/** Makes a table equal to the dataset's latest version, in one transaction. */
export async function exportTable(target: TableTarget, scope: ExportScope): Promise<void> {
  const latest = await scope.catalog.version(scope.dataset);
  if (!latest) return;
  let stamp = readStamp(scope.record);
  if (stamp.last.version === latest.version) {
    stamp = { last: await recheck(target, stamp, scope) };
    if (stamp.last.version === latest.version) return;
  }
  const { held, sent } = await inTransaction(target.url, { signal: scope.signal }, async (session) => {
    const name = await qualify(session, target.table);
    await takeTurn(session, name, latest.version, target.runId);
    return write(session, name, stamp, scope);
  });
  await record({ last: held }, scope);
  const how = sent === undefined ? 'it was there already' : `${plural(sent, 'row')} sent`;
  scope.log.info(`Exported version ${held.version} of ${scope.dataset} to ${scope.place}: ${how}.`);
}
