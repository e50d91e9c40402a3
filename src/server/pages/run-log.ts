import { readLog } from '../../state/runs/logs.js';
import type { StoredLogLine } from '../../state/runs/run.js';
import type { Db } from '../../state/store.js';
import { plural } from '../../support/plural.js';
import { formatTime } from '../view/format.js';
import { type Html, html } from '../view/html.js';
import { card, remark, status } from '../view/parts.js';
import { runPath } from '../view/paths.js';

const TAIL_LINES = 500;
const TONES = { debug: 'muted', info: '', warn: 'toned warn', error: 'toned bad' };

export async function runLog(db: Db, runId: number, { open, whole }: { open: boolean; whole: boolean }): Promise<Html> {
  const count = await countLines(db, runId);
  // Moving in steps lets a refresh add lines below those that are being read, rather than shift them all.
  const skipped = whole ? 0 : Math.max(0, Math.floor(count / TAIL_LINES) - 1) * TAIL_LINES;
  const lines = await readLog(db, runId, { after: skipped, limit: count });
  const empty = remark(open ? 'No lines yet.' : 'No lines: the run wrote none, or they have expired.');
  const log = html`<div class="log" role="log" aria-label="Log lines" tabindex="0">${lines.map(logLine)}</div>`;
  const earlier = skipped > 0 && html`<a href="${runPath(runId)}?log=all">Show ${plural(skipped, 'earlier line')}</a>`;
  return card(
    'Log',
    lines.length > 0 ? log : empty,
    html`<div class="row">${earlier}${open && status('busy', 'live')}</div>`,
  );
}

async function countLines(db: Db, runId: number): Promise<number> {
  const lines = db.selectFrom('run_logs').select('line').where('run_id', '=', runId);
  return (await lines.orderBy('line', 'desc').limit(1).executeTakeFirst())?.line ?? 0;
}

function logLine({ time, level, message }: StoredLogLine): Html {
  const clock = html`<time title="${formatTime(time)}">${new Date(time).toISOString().slice(11, 23)}</time>`;
  return html`<div>${clock}<span class="prose ${TONES[level]}">${message}</span></div>`;
}
