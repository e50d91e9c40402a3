import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { withSandbox } from 'tidemark/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import { randomness } from '../../test/drift/series.js';
import countryCount from '../country-count/job.js';
import job from './job.js';

/** Runs the vendor every 15 seconds, and country-count after it. */
function withVendor(work) {
  const random = vi.spyOn(Math, 'random').mockImplementation(randomness(1).uniform);
  onTestFinished(() => random.mockRestore());
  return withSandbox(async (sandbox) => {
    const inbox = join(sandbox.root, 'data/inbox');
    let time = Date.parse('2026-01-05T06:00:00Z');
    const deliver = async (params = {}) => {
      time += 15_000;
      await sandbox.run(job, { params: { inbox, ...params }, now: new Date(time) });
      return sandbox.run(countryCount);
    };
    await work(deliver, inbox);
  });
}

it('fills an empty inbox with a backlog, and spoils the third delivery after it', () =>
  withVendor(async (deliver, inbox) => {
    expect(await deliver()).toMatchObject({ drift: [], stats: { 'investors.records_rejected': 0 } });
    expect(readdirSync(inbox)).toHaveLength(21);
    expect(readdirSync(inbox).at(-1)).toBe('20260105_060015_new_investors.arrow');
    expect((await deliver()).drift).toEqual([]);
    expect((await deliver()).drift[0]).toMatch(
      /^investors.countries: "Kenya" is missing; it is usually 1\d % of the rows/,
    );
    expect((await deliver()).drift).toEqual([]);
  }));

it('has only faults that country-count catches and names', () =>
  withVendor(async (deliver) => {
    await deliver();
    expect((await deliver({ spoil: 'cents' })).drift[0]).toContain('investors.holdings');
    expect((await deliver({ spoil: 'renamed' })).drift.join()).toMatch(/"Germany" is missing.*"Deutschland" is new/);
    expect((await deliver({ spoil: 'doubled' })).drift).toEqual([
      expect.stringContaining('11 % of the rows are duplicates'),
    ]);
    await expect(deliver({ spoil: 'badly' })).rejects.toThrow('"badly" is no way');
  }));
