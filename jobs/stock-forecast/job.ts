import { defineJob, files, schema, t } from 'tidemark';

const forecast = schema({ item: t.string(), units: t.int64().min(0) }).unique('item');

export default defineJob({
  name: 'stock-forecast',
  description: 'Runs a Python script, and checks the file that it writes.',
  environments: ['examples'],
  schedule: '0 5 * * *',
  timeout: '10m',
  command: ['python3', 'jobs/stock-forecast/forecast.py'],
  produces: { forecast: files('data/out/forecast/{day:YYYY-MM-DD}.csv', { schema: forecast }) },
  // The sample sales never change, so each day's forecast is the same.
  drift: { ignore: ['forecast.repeat'], block: true },
});
