import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { startPostgres } from '../support/postgres.mjs';
import { Project } from '../support/project.mjs';
import { interleave, memoryRow, ratioRow } from '../support/samples.mjs';

const ROWS = 5_000_000;

const addOrders = (from, to) => `insert into orders
  select id, 'region-' || id % 50, id * 7919 % 1000000 / 100.0,
    case when id % 4 > 0 then 'delivery note ' || id * 104729 % 100000 end,
    timestamptz '2020-01-01Z' + id * interval '1.000001 s'
  from generate_series(${from}::bigint, ${to}) as id`;

function copyJob(url, cursor) {
  return `${cursor ? 'incremental: { version: 1 },' : ''}
    inputs: { orders: postgres('${url}', 'select * from orders', ${cursor ? "{ cursor: 'updated_at', lookback: '10m' }" : '{}'}) },
    outputs: { orders: dataset('orders') },
    transform: ({ orders }) => ({ orders }),`;
}

export default async function* postgresInput() {
  const { url, psql, stop } = await startPostgres();
  const contender = (rows, { cursor = false } = {}) => {
    const project = new Project().addJob('orders', copyJob(url, cursor));
    return async () => {
      project.forget();
      const run = await project.run('orders');
      assert.equal(run.stats['orders.records_written'], rows);
      return run;
    };
  };
  const file = new Project().place('orders.txt');
  const theirs = () => {
    rmSync(file, { force: true });
    return psql(`\\copy (select * from orders) to '${file}'`);
  };
  const grow = async (from, to) => {
    await psql(addOrders(from, to));
    await psql('vacuum analyze orders');
    await psql('checkpoint');
  };

  try {
    await psql(
      'create unlogged table orders (id bigint, region text, amount numeric(12,2), note text, updated_at timestamptz)',
    );
    await grow(1, ROWS);
    const [plain, withCursor, copy] = await interleave(5, [contender(ROWS), contender(ROWS, { cursor: true }), theirs]);
    yield ratioRow('5 million rows from PostgreSQL to a dataset', plain, copy, "psql's \\copy", 2.5);
    yield ratioRow('The same with a cursor', withCursor, copy, "psql's \\copy", 2.5);
    yield memoryRow('Their peak memory, all processes', Math.max(plain.peakMb, withCursor.peakMb), 512);

    await grow(ROWS + 1, 10 * ROWS);
    const large = await contender(10 * ROWS, { cursor: true })();
    yield ratioRow('50 million rows from PostgreSQL, with a cursor', large, withCursor, '5 million');
    yield memoryRow('Their peak memory, all processes', large.peakMb, 512);
  } finally {
    await stop();
  }
}
