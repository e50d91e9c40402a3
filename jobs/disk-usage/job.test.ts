import { runJob } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job from './job.js';

it('reports its statistics', async () => {
  const { stats } = await runJob(job);
  expect(stats.files).toBeGreaterThan(1);
  expect(stats.kilobytes).toBeGreaterThan(1);
});
