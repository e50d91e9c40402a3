import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runJob } from 'tidemark/testing';
import { expect, it, onTestFinished } from 'vitest';
import job from './job.js';

it.skipIf(spawnSync('python3', ['--version']).status !== 0)("writes the slot's forecast", async () => {
  // The script really writes, so it gets a project of its own.
  const project = mkdtempSync(join(tmpdir(), 'stock-forecast-'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  cpSync(import.meta.dirname, join(project, 'jobs/stock-forecast'), { recursive: true });

  const { stats } = await runJob(job, { project, slot: '2026-01-05T05:00:00Z' });
  expect(stats).toMatchObject({ 'forecast.records_read': 2, 'forecast.units.min': 15, 'forecast.units.max': 43 });
  expect(readFileSync(join(project, 'data/out/forecast/2026-01-05.csv'), 'utf8')).toContain('bread,43');
});
