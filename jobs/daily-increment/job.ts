import { dataset, defineJob, files, param, schema, t } from 'tidemark';
import { endedBefore, firstDay, notYetDone } from './steps.js';

export const usage = schema({ day: t.date(), meter: t.string(), kwh: t.float64().min(0) });

export default defineJob({
  name: 'daily-increment',
  description: 'Appends the next day of meter readings, finding its place from its own output.',
  schedule: '0 1 * * *',
  incremental: { version: 1 },
  params: { start: param.date('2026-01-01', 'The first day to take.') },
  inputs: { readings: files('jobs/daily-increment/sample/readings.csv', { schema: usage, read: 'snapshot' }) },
  outputs: { daily: dataset('daily_usage', { schema: usage }) },
  transform: ({ readings }, { previous, params, slot }) => ({
    daily: readings.pipe(notYetDone(previous.daily, params.start), endedBefore(slot), firstDay),
  }),
});
