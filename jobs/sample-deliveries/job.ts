import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defineJob, PermanentError, param } from 'tidemark';
import { FAULTS, faultInTurn } from './faults.js';

const EVERY_MS = 15_000;
/** An empty inbox first gets this many earlier deliveries, so that country-count knows at once what is usual. */
const BACKLOG = 20;

export default defineJob({
  name: 'sample-deliveries',
  description: 'Plays the vendor: drops a file of made-up investors for country-count, and spoils one now and then.',
  environments: ['development'],
  schedule: '*/15 * * * * *',
  catchUp: 'none',
  params: {
    rows: param.number(1000, 'About how many investors a delivery holds. Try 500 to see drift.'),
    spoil: param.string('sometimes', `How to spoil it: ${Object.keys(FAULTS).join(', ')}, none or sometimes.`),
    inbox: param.string('data/inbox'),
  },
  run: async ({ params, slot, log, stat }) => {
    // Imported here, so that the job also loads where it never runs and Arrow may be missing.
    const { delivery, deliveryName, madeUpInvestors } = await import('./delivery.js');
    const someInvestors = () => madeUpInvestors(Math.round(params.rows * (0.97 + 0.06 * Math.random())), Math.random);
    const send = async (time: Date, content: Uint8Array): Promise<string> => {
      const name = deliveryName(time);
      await writeFile(join(params.inbox, `.${name}`), content);
      await rename(join(params.inbox, `.${name}`), join(params.inbox, name));
      return name;
    };

    await mkdir(params.inbox, { recursive: true });
    const sent = (await readdir(params.inbox)).length;
    const fault = params.spoil === 'sometimes' ? faultInTurn(sent - BACKLOG) : params.spoil;
    const spoil = Object.hasOwn(FAULTS, fault) ? FAULTS[fault] : undefined;
    if (!spoil && fault !== 'none') throw new PermanentError(`"${fault}" is no way to spoil a delivery.`);
    for (let back = sent === 0 ? BACKLOG : 0; back > 0; back--) {
      await send(new Date(slot.getTime() - back * EVERY_MS), delivery(someInvestors()));
    }

    const investors = someInvestors();
    const rows = spoil?.(investors) ?? investors;
    const name = await send(slot, delivery(rows));
    stat('investors', investors.length);
    log.info(`Delivered ${name} with ${rows.length} investors${spoil ? `, spoiled on purpose (${fault})` : ''}.`);
  },
});
