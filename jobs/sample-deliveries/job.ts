import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defineJob, param } from 'tidemark';

export default defineJob({
  name: 'sample-deliveries',
  description: 'Plays the vendor: drops a file of made-up investors for country-count.',
  environments: ['development'],
  schedule: '*/15 * * * * *',
  catchUp: 'none',
  params: {
    rows: param.number(1000, 'About how many investors a delivery holds. Try 500 to see drift.'),
    inbox: param.string('data/inbox'),
  },
  run: async ({ params, slot, log, stat }) => {
    // Imported here, so that the job also loads where it never runs and Arrow may be missing.
    const { delivery, deliveryName } = await import('./delivery.js');
    const rows = Math.round(params.rows * (0.97 + 0.06 * Math.random()));
    const name = deliveryName(slot);
    const hidden = join(params.inbox, `.${name}`);
    await mkdir(params.inbox, { recursive: true });
    await writeFile(hidden, delivery(rows, Math.random));
    await rename(hidden, join(params.inbox, name));
    stat('investors', rows);
    log.info(`Delivered ${name} with ${rows} investors.`);
  },
});
