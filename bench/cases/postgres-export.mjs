import assert from 'node:assert/strict';
import { ordersFile } from '../data/orders.mjs';
import { CLI } from '../support/places.mjs';
import { startPostgres } from '../support/postgres.mjs';
import { runNode } from '../support/processes.mjs';
import { Project } from '../support/project.mjs';
import { interleave, memoryRow, ratioRow } from '../support/samples.mjs';

const COLUMNS = 'id bigint, region text, amount double precision, note text';

/** Both fill a table of their own with the same orders. Ours is the whole `tidemark export` command. */
async function exportContest(rows, { url, psql }) {
  const file = await ordersFile(rows);
  const job = `
    inputs: {
      orders: files('orders.csv', {
        schema: schema({ id: t.int64(), region: t.string(), amount: t.float64(), note: t.string().nullable() }),
      }),
    },
    outputs: { orders: dataset('orders', { export: { postgres: '${url}', table: 'ours' } }) },
    transform: ({ orders }) => ({ orders }),`;
  const project = new Project().addJob('orders', job).link(file, 'orders.csv');
  await project.run('orders');
  const again = () => runNode([CLI, 'export', 'orders'], project.root);
  const totals = async (table) => (await psql(`select count(*), sum(hashtext(t::text)) from ${table} t`)).stdout;
  return {
    again,
    async ours() {
      await psql('drop table ours');
      await psql('checkpoint');
      return again();
    },
    async theirs() {
      await psql(`drop table if exists theirs; create table theirs (${COLUMNS})`);
      await psql('checkpoint');
      return psql(`\\copy theirs from '${file}' csv header`);
    },
    check: async () => assert.equal(await totals('ours'), await totals('theirs')),
  };
}

export default async function* exportToPostgres() {
  const server = await startPostgres();
  try {
    const small = await exportContest(5_000_000, server);
    const [ours, again, theirs] = await interleave(3, [small.ours, small.again, small.theirs]);
    await small.check();
    yield ratioRow('5 million rows to PostgreSQL', ours, theirs, "psql's \\copy", 2);
    yield ratioRow('The same in place of 5 million old rows', again, theirs, '\\copy to an empty table');
    yield memoryRow('Their peak memory, all processes', Math.max(ours.peakMb, again.peakMb), 512);

    await server.psql('drop table ours, theirs');
    const large = await exportContest(50_000_000, server);
    const { peakMb } = await large.ours();
    assert.equal(Number((await server.psql('select count(*) from ours')).stdout), 50_000_000);
    yield memoryRow('50 million rows to PostgreSQL: peak memory', peakMb, 512);
  } finally {
    await server.stop();
  }
}
