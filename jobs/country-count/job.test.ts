import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import { frame } from 'tidemark';
import { assertFrameEqual, assertIncremental, runJob, withSandbox } from 'tidemark/testing';
import { describe, expect, it } from 'vitest';
import job from './job.js';
import { countPerCountry, toHistory } from './steps.js';

const monday = new Date('2026-01-05T06:00:00Z');
const tuesday = new Date('2026-01-06T06:30:15Z');
const MONDAY = '20260105_060000_new_investors.arrow';
const TUESDAY = '20260106_063015_new_investors.arrow';

function arrowFile(countries, extraColumns = {}) {
  const numbers = BigInt64Array.from(countries, (_, row) => BigInt(row));
  const ids = countries.map((_, row) => `id-${row}`);
  const holdings = Float64Array.from(countries, () => 0.5);
  const columns = { names: ids, countries, id: ids, net_worth: numbers, y: numbers, z: numbers, holdings };
  return tableToIPC(tableFromArrays({ ...columns, ...extraColumns }), 'file');
}

const deliver = (as, content) => ({ investors: { as, content } });

describe('steps', () => {
  it('counts per delivery and country', async () => {
    const investors = frame([
      { countries: 'Kenya', delivered_at: monday },
      { countries: 'Kenya', delivered_at: monday },
      { countries: 'Japan', delivered_at: monday },
      { countries: 'Kenya', delivered_at: tuesday },
    ]);
    await assertFrameEqual(countPerCountry(investors), [
      { countries: 'Kenya', delivered_at: monday, investors: 2 },
      { countries: 'Japan', delivered_at: monday, investors: 1 },
      { countries: 'Kenya', delivered_at: tuesday, investors: 1 },
    ]);
  });

  it('names and orders the history', async () => {
    const counts = frame([
      { delivered_at: tuesday, countries: 'Brazil', investors: 1n },
      { delivered_at: monday, countries: 'Japan', investors: 2n },
    ]);
    expect(await toHistory(counts).collect()).toEqual([
      { country: 'Japan', investors: 2n, delivered_at: monday },
      { country: 'Brazil', investors: 1n, delivered_at: tuesday },
    ]);
  });
});

describe('the job', () => {
  it('appends each delivery once, whatever extra columns it has', async () => {
    const { outputs } = await assertIncremental(job, [
      deliver(MONDAY, arrowFile(['Japan', 'Kenya', 'Japan'])),
      {},
      deliver(TUESDAY, arrowFile(['Kenya'], { advisor: ['none'] })),
    ]);
    await assertFrameEqual(outputs.history, [
      { country: 'Japan', investors: 2, delivered_at: monday },
      { country: 'Kenya', investors: 1, delivered_at: monday },
      { country: 'Kenya', investors: 1, delivered_at: tuesday },
    ]);
  });

  it('fails on a corrupt file by name, and publishes nothing', async () => {
    await withSandbox(async (sandbox) => {
      await sandbox.run(job, { inputs: deliver(MONDAY, arrowFile(['Japan'])) });
      const run = await sandbox.run(job, {
        inputs: deliver(TUESDAY, arrowFile(['Kenya']).slice(0, 600)),
        mayFail: true,
      });
      expect(run).toMatchObject({ status: 'failed', error: expect.stringContaining(TUESDAY) });
      await assertFrameEqual(run.outputs.history, [{ country: 'Japan', investors: 1, delivered_at: monday }]);
    });
  });

  it('fails on a file that lacks a column', async () => {
    const content = tableToIPC(tableFromIPC(arrowFile(['Japan'])).select(['names', 'id']));
    await expect(runJob(job, { inputs: deliver(MONDAY, content) })).rejects.toThrow(/no columns? "countries"/);
  });
});
