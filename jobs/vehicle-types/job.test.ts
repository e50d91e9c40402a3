import { frame } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job, { ownership } from './job.js';
import { classify } from './steps.js';

const classes = async (rows) =>
  (await rows.sort('id', 'vehicle').collect()).map((row) => `${row.id} ${row.vehicle} ${row.class}`);

it('lets one heavy vehicle decide for its owner, and judges light ones singly', async () => {
  const owned = [
    [1, 'bike'],
    [1, 'truck'],
    [2, 'bike'],
    [2, 'car'],
    [3, null],
  ];
  const vehicles = frame(
    owned.map(([id, vehicle]) => ({ id, vehicle })),
    ownership,
  );
  expect(await classes(vehicles.pipe(classify(['truck'], ['bike'])))).toEqual([
    '1 bike heavy',
    '1 truck heavy',
    '2 bike light',
    '2 car other',
    '3 null other',
  ]);
});

it('takes its lists from parameters', async () => {
  const inputs = { vehicles: 'jobs/vehicle-types/sample/vehicles.csv' };
  expect(await classes((await runJob(job, { inputs })).outputs.classed)).toContain('2 scooter light');
  const { outputs } = await runJob(job, { inputs, params: { heavy: ['car'], light: [] } });
  expect((await classes(outputs.classed)).slice(0, 4)).toEqual([
    '1 bicycle other',
    '1 truck other',
    '2 car heavy',
    '2 scooter heavy',
  ]);
});
