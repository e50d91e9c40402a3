import { z } from 'zod';
import { describeDatabase } from '../../postgres/database-url.js';
import { parseTableName, tableSql } from '../../postgres/table-name.js';
import { isSecret, type Secret, shown } from '../../support/secret.js';
import { checkedText, textOrSecret } from '../options.js';
import type { ExportKind } from './kind.js';

/** A table that is kept equal to the dataset. */
export interface PostgresExport {
  /** The database's URL, or a secret that holds it. */
  postgres: string | Secret;
  /** Spelled as in SQL: `sales`, `report.sales` or `report."Daily Sales"`. */
  table: string;
}

export const postgresKind: ExportKind<PostgresExport> = {
  toldBy: ['postgres'],
  shape: z.strictObject({
    postgres: textOrSecret,
    table: checkedText(parseTableName, 'expected the name of a table, such as "report.sales"'),
  }),
  resolve({ postgres: url, table: spelled }) {
    const table = parseTableName(spelled);
    const database = isSecret(url) ? shown(url) : describeDatabase(url, 'export: postgres');
    return {
      name: spelled,
      place: `${spelled} at ${database}`,
      identity: JSON.stringify({ postgres: database, table: tableSql(table) }),
      claim: {
        within: database,
        secret: isSecret(url) ? url.name : undefined,
        name: tableSql({ ...table, schema: table.schema ?? 'public' }),
      },
      async write(scope, { runId }) {
        const { exportTable } = await import('../../datasets/export/postgres/export-table.js');
        await exportTable({ url, table, runId }, scope);
      },
    };
  },
};
