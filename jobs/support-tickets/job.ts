import { dataset, defineJob, schema, secret, source, t } from 'tidemark';
import { ticketPages } from './pages.js';

const ticket = schema({ id: t.int64(), status: t.string(), updated_at: t.timestamp() });

export default defineJob({
  name: 'support-tickets',
  description: 'Pages through the tickets that have changed in a help desk.',
  environments: ['examples'],
  schedule: '*/15 * * * *',
  timeout: '10m',
  retries: 3,
  incremental: { version: 1 },
  inputs: {
    changed: source(
      (ctx) => ticketPages(String(ctx.settings.helpdeskUrl), secret('HELPDESK_KEY').value, ctx.cursor, ctx.signal),
      { schema: ticket, cursor: 'updated_at' },
    ),
  },
  outputs: { tickets: dataset('tickets', { mode: 'upsert', key: ['id'], orderBy: 'updated_at' }) },
  transform: ({ changed }) => ({ tickets: changed }),
});
