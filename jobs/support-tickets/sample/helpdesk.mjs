// A help desk to try the job on: node jobs/support-tickets/sample/helpdesk.mjs
import { createServer } from 'node:http';

const PAGE_SIZE = 2;
const TICKETS = ['open', 'closed', 'open', 'waiting', 'closed'].map((status, at) => ({
  id: at + 1,
  status,
  updated_at: `2026-01-05T09:0${at}:00Z`,
}));

export const helpdesk = createServer((request, response) => {
  if (request.headers.authorization !== 'Bearer sample-key') return response.writeHead(401).end();
  const query = new URL(request.url, 'http://localhost').searchParams;
  const changed = TICKETS.filter((ticket) => new Date(ticket.updated_at) >= new Date(query.get('since') ?? 0));
  const start = Number(query.get('page'));
  const end = start + PAGE_SIZE;
  response.end(
    JSON.stringify({ tickets: changed.slice(start, end), next: end < changed.length ? `${end}` : undefined }),
  );
});

if (process.argv[1] === import.meta.filename) helpdesk.listen(8090, '127.0.0.1');
