import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { withSandbox } from 'tidemark/testing';
import { expect, it } from 'vitest';
import countryCount from '../country-count/job.js';
import job from './job.js';

it('makes a delivery that country-count reads whole', async () => {
  await withSandbox(async (sandbox) => {
    const inbox = join(sandbox.root, 'vendor');
    const made = await sandbox.run(job, { params: { inbox }, slot: '2026-01-05T06:00:15Z' });
    expect(readdirSync(inbox)).toEqual(['20260105_060015_new_investors.arrow']);
    const { stats } = await sandbox.run(countryCount, { inputs: { investors: inbox } });
    expect(stats['investors.records_processed']).toBe(made.stats.investors);
  });
});
