import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { postgres, secret } from 'tidemark';
import { expect, it, onTestFinished, vi } from 'vitest';
import regionSales from '../../jobs/region-sales/job.js';
import shopOrders from '../../jobs/shop-orders/job.js';
import supportTickets from '../../jobs/support-tickets/job.js';
import { helpdesk } from '../../jobs/support-tickets/sample/helpdesk.mjs';
import watchCustomers from '../../jobs/watch-customers/job.js';
import { installRoot } from '../../src/support/install.js';
import { tidemark } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';

function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

it('all pass their fixtures with no server and no secret', async () => {
  expect(await tidemark(installRoot, ['test'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('ok   watch-customers/faults'),
  });
});

it('support-tickets reads its sample help desk once', async () => {
  await once(helpdesk.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void helpdesk.close());
  setVariables({ HELPDESK_KEY: 'sample-key' });
  const { run, project } = await openPipeline();
  project.settings = { helpdeskUrl: `http://127.0.0.1:${helpdesk.address().port}` };
  expect((await run(supportTickets)).stats['tickets.records_written']).toBe(5);
  expect((await run(supportTickets)).status).toBe('idle');
});

describeWith(POSTGRES_PROGRAMS, 'against PostgreSQL', () => {
  const server = usePostgres();

  async function openWith(sample) {
    const url = await server.createDatabase();
    await query(url, readFileSync(join(installRoot, 'jobs', sample), 'utf8'));
    setVariables({ SHOP_URL: url, WAREHOUSE_URL: url });
    return { ...(await openPipeline()), sql: async (text) => (await query(url, text)).rows };
  }

  it('shop-orders and region-sales carry a changed order to the warehouse', async () => {
    const { run, sql } = await openWith('shop-orders/sample/shop.sql');
    await run(shopOrders);
    await sql('update orders set amount = 100, updated_at = now() where id = 2');
    expect((await run(shopOrders)).stats['changed.records_read']).toBe(1);
    await run(regionSales);
    expect(await sql('select region, total from region_sales order by region')).toEqual([
      { region: 'north', total: 162.75 },
      { region: 'south', total: 100 },
    ]);
  });

  it('watch-customers blocks on an emptied table, and a job that fills it is checked in its own run', async () => {
    const { run, sql } = await openWith('watch-customers/sample/warehouse.sql');
    expect(await run(watchCustomers)).toMatchObject({ status: 'succeeded', stats: { 'customers.records_read': 2 } });
    await sql('truncate customers');
    expect((await run(watchCustomers)).error.message).toContain('Drift blocked this run');

    const produces = { built: postgres(secret('WAREHOUSE_URL'), 'select * from customers') };
    const build = (statement) => run({ name: 'build', produces, run: () => sql(statement) });
    expect((await build('select')).error.message).toContain('there are no rows');
    expect((await build("insert into customers values (3, 'PL', 7)")).stats['built.id.max']).toBe(3);
  });
});
