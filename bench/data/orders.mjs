import { DuckDBInstance } from '@duckdb/node-api';
import { cached } from '../support/places.mjs';

/** A CSV file of orders. With `badEvery`, one row in so many has a negative amount, which its schema forbids. */
export function ordersFile(rows, { badEvery } = {}) {
  return cached(`orders-${rows}${badEvery ? `-bad-${badEvery}` : ''}.csv`, async (path) => {
    const instance = await DuckDBInstance.create();
    const connection = await instance.connect();
    const amount = 'round((hash(id, 1) % 1000) * (hash(id, 2) % 1000) / 100, 2)';
    await connection.run(
      `COPY (
        SELECT id,
          'region-' || hash(id, 0) % 50 AS region,
          ${badEvery ? `if(id % ${badEvery} = 0, -1, ${amount})` : amount} AS amount,
          if(hash(id, 3) % 4 = 0, NULL, 'delivery note ' || hash(id, 4) % 100000) AS note
        FROM range(1, ${rows + 1}) AS ids(id)
      ) TO $path (FORMAT csv)`,
      { path },
    );
    connection.closeSync();
    instance.closeSync();
  });
}
