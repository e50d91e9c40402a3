import { builder, withSandbox } from 'tidemark/testing';
import { expect, it } from 'vitest';
import job, { usage } from './job.js';
import { endedBefore, firstDay, notYetDone } from './steps.js';

const on = (...days) => builder(usage).frame(days.map((day) => ({ day: `2026-01-0${day}` })));
const daysOf = async (rows) => (await rows.collect()).map(({ day }) => Number(day.slice(-2))).sort();

it('begins at the start date, and later after the latest day that is done', async () => {
  expect(await daysOf(on(1, 2, 3).pipe(notYetDone(on(), '2026-01-02')))).toEqual([2, 3]);
  expect(await daysOf(on(1, 2, 3).pipe(notYetDone(on(1, 2), '2026-01-01')))).toEqual([3]);
});

it('leaves the day that is under way', async () => {
  expect(await daysOf(on(1, 2).pipe(endedBefore(new Date('2026-01-02T01:00:00Z'))))).toEqual([1]);
});

it('takes all rows of the first day', async () => expect(await daysOf(firstDay(on(5, 3, 3)))).toEqual([3, 3]));

it('adds a day with each run, steps over 3 January, which has no rows, and then is idle', async () => {
  await withSandbox(async (sandbox) => {
    const options = { inputs: { readings: 'jobs/daily-increment/sample/readings.csv' }, slot: '2026-02-01' };
    const progress = [];
    for (let run = 0; run < 5; run++) {
      const { status, outputs } = await sandbox.run(job, options);
      progress.push(`${status} ${(await daysOf(outputs.daily)).join('')}`);
    }
    expect(progress).toEqual([
      'succeeded 11',
      'succeeded 1122',
      'succeeded 112244',
      'succeeded 11224455',
      'idle 11224455',
    ]);
  });
});
