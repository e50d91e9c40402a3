// Only the aggregate, with the engine's defaults. It is told the types, so it need not guess them.
import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create()).connect();
const result = await connection.runAndReadAll(
  `SELECT region, CAST(count(*) AS INTEGER) AS orders, avg(amount) AS mean
  FROM read_csv($path, auto_detect = false, header = true,
    columns = { id: 'BIGINT', region: 'VARCHAR', amount: 'DOUBLE', note: 'VARCHAR' })
  WHERE amount >= 0 GROUP BY region ORDER BY region`,
  { path: process.argv[2] },
);
console.log(JSON.stringify(result.getRowObjectsJson()));
