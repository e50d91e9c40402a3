import type { Session } from '../../postgres/transaction.js';
import { ParquetSpool } from '../spool/parquet-spool.js';
import { dimensionsIn } from './decoders.js';
import type { Transfer } from './plan-transfer.js';
import { type Fields, splitRows } from './split-rows.js';

/** The transfers that met a value which they cannot carry, each with the numbers of dimensions that its arrays had. */
type Misfits = Map<Transfer, Set<number>>;

/**
 * Streams rows into a Parquet file, with a column for each transfer under its alias. `rest` is the query from its FROM
 * on. If there are misfits the file lacks rows, but all were looked at.
 */
export async function copyRows(session: Session, transfers: Transfer[], rest: string, path: string): Promise<Misfits> {
  const dimensions = transfers.map(() => new Set<number>());
  const misfits: Misfits = new Map();
  const decode = (batch: Fields[]) =>
    transfers.flatMap((transfer, at) => {
      const [fields, seen] = [batch[at] as Fields, dimensions[at] as Set<number>];
      if (transfer.depth > 0) for (const count of dimensionsIn(fields)) seen.add(count);
      const values = transfer.decode(fields);
      if (!values) misfits.set(transfer, seen);
      return values ?? [];
    });

  const sql = `copy (select ${transfers.map(({ select }) => select).join(', ')} ${rest}) to stdout (format binary)`;
  const columns = transfers.map(({ column, staged }) => ({ name: column.alias, type: staged }));
  const spool = new ParquetSpool(path, columns);
  try {
    for await (const batch of splitRows(session.copyOut(sql), transfers.length)) {
      const values = decode(batch);
      if (misfits.size === 0) spool.add(values);
    }
    spool.finish();
  } finally {
    spool.close();
  }
  return misfits;
}
