import { z } from 'zod';
import { describeDatabase } from '../../postgres/database-url.js';
import { parseTableName, type TableName, tableSql } from '../../postgres/table-name.js';
import { isSecret, type Secret, shown } from '../../support/secret.js';
import { checkedText, textOrSecret } from '../options.js';
import type { ExportClaim, ExportKind } from './kind.js';

/** A table that is kept equal to the dataset. */
export interface PostgresExport {
  /** The database's URL, or a secret that holds it. */
  postgres: string | Secret;
  /** Spelled as in SQL: `sales`, `report.sales` or `report."Daily Sales"`. */
  table: string;
}

export function tableClaim(url: string | Secret, table: TableName): ExportClaim {
  const name = tableSql({ ...table, schema: table.schema ?? 'public' });
  if (isSecret(url)) return { within: shown(url), secret: url.name, name };
  return { within: describeDatabase(url, 'export: postgres'), name };
}

export const postgresKind: ExportKind<PostgresExport> = {
  toldBy: ['postgres'],
  shape: z.strictObject({
    postgres: textOrSecret,
    table: checkedText(parseTableName, 'expected the name of a table, such as "report.sales"'),
  }),
  resolve({ postgres: url, table: spelled }) {
    const table = parseTableName(spelled);
    const claim = tableClaim(url, table);
    return {
      name: spelled,
      place: `${spelled} at ${claim.within}`,
      identity: JSON.stringify({ postgres: claim.within, table: tableSql(table) }),
      claim,
      async write(scope, { runId }) {
        const { exportTable } = await import('../../datasets/export/postgres/export-table.js');
        await exportTable({ url, table, runId }, scope);
      },
    };
  },
};
