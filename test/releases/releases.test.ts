import { cpSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d+$/.test(name));

describe.each(RELEASES)('a project stored in format %s', (release) => {
  function open() {
    const root = scratch();
    cpSync(join(import.meta.dirname, release), root, { recursive: true, preserveTimestamps: true });
    const cli = async (args) => {
      const { code, stdout, stderr } = await tidemark(root, args.split(' '));
      expect(code, `${args}: ${stdout}${stderr}`).toBe(0);
      return stdout;
    };
    const lines = async (args) => (await cli(args)).trimEnd().split('\n');
    return { root, cli, lines, json: async (args) => JSON.parse(await cli(`${args} --json`)) };
  }

  it('has its history, data and metrics', async () => {
    const { root, cli, lines, json } = open();
    renameSync(join(root, 'state'), join(root, '.tidemark'));
    expect((await json('runs orders')).map(({ status }) => status)).toEqual(['failed', ...Array(8).fill('succeeded')]);
    expect(await cli('logs 1')).toContain('rejected 1');
    expect(await json('rejects 1')).toMatchObject({ file: 'inbox/1.csv', position: 12 });
    expect(await lines('cat orders@2 --format jsonl')).toHaveLength(20);
    expect(await lines('cat latest --format csv')).toContain('9007199254740993,r1,108.5');

    const metrics = await (await startServe(root)).metrics();
    expect(metrics).toContain('job_runs_total{job_name="orders",status="succeeded"} 8');
    expect(metrics).toContain('job_consecutive_failures{job_name="orders"} 1');
    expect(metrics).toContain('job_paused{job_name="amounts"} 1');
    expect(metrics).toContain('job_run_stat_low{job_name="orders",stat="orders.records_read"}');
  });

  it('is restored from its backup, and goes on where it stopped', async () => {
    const { root, cli, lines, json } = open();
    await cli('restore state');
    expect((await json('run orders')).status).toBe('idle');
    writeFiles(root, { 'inbox/9.csv': 'id,region,amount\n9007199254740993,r1,109.5\n' });
    expect((await json('run orders')).drift).toContainEqual(expect.stringContaining('records_read'));
    expect((await json('run amounts')).stats['orders.records_read']).toBe(1);
    expect(readFileSync(join(root, 'out/latest.csv'), 'utf8')).toContain('9007199254740993,r1,109.5');
    await cli('run orders --full');
    expect(await lines('cat orders --format jsonl')).toHaveLength(71);
  });

  it('passes its fixture, saved profile, baseline and schemas', async () => {
    const { cli } = open();
    expect(await cli('test')).toContain('orders/basic');
    await cli('regress orders');
    expect(await cli('schema show order')).toContain('amount');
  });
});
