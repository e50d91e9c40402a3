import { bindings, duckdb } from '../../frame/duckdb.js';
import { getEngine } from '../../frame/engine.js';
import { engineError } from '../../frame/engine-error.js';
import type { Session } from '../../postgres/transaction.js';
import { toSqlType } from '../../schema/column-type.js';
import { writeVector } from '../arrow/write-vector.js';
import { dimensionsIn } from './decoders.js';
import type { Transfer } from './plan-transfer.js';
import { type Fields, splitRows } from './split-rows.js';

/** The engine holds appended rows in memory that it cannot spill, and by itself counts only their number. */
const FLUSH_BYTES = 16 * 2 ** 20;

export interface Copied {
  /** It has a column for each transfer, under its alias. It lacks rows if there are `misfits`. */
  table: string;
  /** The transfers that met a value which they cannot carry, each with the numbers of dimensions that its arrays had. */
  misfits: Map<Transfer, Set<number>>;
}

function inEngine(work: () => void): void {
  try {
    work();
  } catch (error) {
    throw engineError(error);
  }
}

/** Streams rows into a new table of the engine's, a batch at a time. `rest` is the query from its FROM on. */
export async function copyRows(session: Session, transfers: Transfer[], rest: string): Promise<Copied> {
  const engine = await getEngine();
  const table = engine.uniqueName('postgres');
  const definitions = transfers.map(({ column, staged }) => `${column.alias} ${toSqlType(staged)}`);
  await engine.run(`CREATE TABLE ${table} (${definitions.join(', ')})`);
  const appender = await engine.connection.createAppender(table);
  const chunk = duckdb.DuckDBDataChunk.create(transfers.map((_, at) => appender.columnType(at)));
  const dimensions = transfers.map(() => new Set<number>());
  const misfits: Copied['misfits'] = new Map();
  let unflushed = 0;

  const append = (batch: Fields[]): void => {
    chunk.reset();
    for (const [at, transfer] of transfers.entries()) {
      const [fields, seen] = [batch[at] as Fields, dimensions[at] as Set<number>];
      if (transfer.depth > 0) for (const count of dimensionsIn(fields)) seen.add(count);
      const values = transfer.decode(fields);
      if (values) writeVector(bindings.data_chunk_get_vector(chunk.chunk, at), values);
      else misfits.set(transfer, seen);
    }
    // The other rows are still looked at, so that one more pass is enough.
    if (misfits.size > 0) return;
    const [{ length, view }] = batch as [Fields];
    chunk.rowCount = length;
    inEngine(() => appender.appendDataChunk(chunk));
    unflushed += view.byteLength;
    if (unflushed < FLUSH_BYTES) return;
    inEngine(() => appender.flushSync());
    unflushed = 0;
  };

  const sql = `copy (select ${transfers.map(({ select }) => select).join(', ')} ${rest}) to stdout (format binary)`;
  try {
    for await (const batch of splitRows(session.copyOut(sql), transfers.length)) append(batch);
    inEngine(() => appender.flushSync());
  } finally {
    chunk.reset();
    appender.clear();
    appender.closeSync();
  }
  return { table, misfits };
}
