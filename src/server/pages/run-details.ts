import type { InputLineage } from '../../datasets/model.js';
import { type Reject, readRejects } from '../../datasets/rejects.js';
import type { RunDetails } from '../../run/protocol.js';
import type { Run } from '../../state/runs/run.js';
import type { Statistic } from '../../stats/statistic.js';
import { formatDuration } from '../../support/duration.js';
import { messageOf } from '../../support/errors.js';
import { clip, plural } from '../view/format.js';
import { type Content, type Html, html } from '../view/html.js';
import { card, datasetLink, NONE, remark, status } from '../view/parts.js';
import { apiPath, jobPath, runPath } from '../view/paths.js';
import { formatRange, formatStatistic } from '../view/statistics.js';
import { type TableColumn, table } from '../view/table.js';

const REJECTS_SHOWN = 20;

export function stagesCard(stages: RunDetails['stages']): Content {
  const longest = Math.max(1e-6, ...Object.values(stages));
  const items = Object.entries(stages).map(
    ([stage, seconds]) => html`<li>
      <span>${stage}</span>
      <svg class="bar" aria-hidden="true"><rect width="${((100 * seconds) / longest).toFixed(1)}%" height="100%" rx="2"/></svg>
      <span>${formatDuration(seconds * 1000)}</span>
    </li>`,
  );
  return items.length > 0 && card('Stages', html`<ul class="stages">${items}</ul>`);
}

export function inputsCard(lineage: InputLineage[]): Content {
  const items = lineage.map(
    (input) => html`<li><span class="muted">${input.input}</span><span>${sourcesOf(input)}</span></li>`,
  );
  return items.length > 0 && card('Inputs read', html`<ul class="sources">${items}</ul>`);
}

function sourcesOf({ dataset, version, files = [], fileCount = files.length }: InputLineage): Content {
  if (dataset !== undefined) return version ? datasetLink(dataset, version) : dataset;
  if (fileCount === 0) return 'No files';
  const more = fileCount > files.length && `and ${plural(fileCount - files.length, 'more file')}`;
  return [files.map((file) => html`<code>${file}</code><br>`), more];
}

export async function rejectsCard(datasetsRoot: string, runId: number, files: RunDetails['rejects']): Promise<Content> {
  const total = files.reduce((sum, { rows }) => sum + rows, 0);
  if (total === 0) return false;
  // The rest of the page is still worth showing when the files cannot be reached.
  const body = await readRejects(datasetsRoot, files, { after: 0, limit: REJECTS_SHOWN }).then(rejectsTable, (error) =>
    remark(messageOf(error)),
  );
  const all = html`<a href="${apiPath(runPath(runId))}/rejects">All as JSON</a>`;
  return card(
    'Rejected rows',
    body,
    html`${total > REJECTS_SHOWN && `First ${REJECTS_SHOWN} of `}${plural(total, 'row')} · ${all}`,
  );
}

function rejectsTable(rejects: Reject[]): Html {
  return table(
    rejects,
    [
      { head: 'File', cell: ({ file }) => html`<code>${file}</code>` },
      { head: 'Position', cell: ({ position }) => position, style: 'number labelled' },
      { head: 'Reason', cell: ({ reason }) => clip(reason, 400), style: 'fill' },
      { head: 'Row', cell: ({ row }) => html`<code>${clip(JSON.stringify(row), 400)}</code>`, style: 'fill' },
    ],
    'stacked',
  );
}

/** The watched statistics, the drifted first, and all others folded away. */
export function statisticsCard({ job, stats }: Run, watched: Statistic[]): Content {
  const names = new Set(watched.map(({ name }) => name));
  const others = Object.entries(stats).flatMap(([name, value]) => (names.has(name) ? [] : { name, value }));
  if (watched.length + others.length === 0) return false;
  const watchedTable = table(
    watched.toSorted((a, b) => Number(b.drifted) - Number(a.drifted)),
    [
      {
        head: 'Watched',
        cell: ({ name }) => html`<a href="${jobPath(job)}?statistic=${encodeURIComponent(name)}">${name}</a>`,
        style: 'fill',
      },
      valueColumn(),
      {
        head: 'Expected',
        cell: (row) => formatRange(row) ?? html`<span class="muted">no range yet</span>`,
        style: 'number labelled',
      },
      { head: 'Verdict', cell: verdictOf, style: 'number' },
    ],
    'stacked',
  );
  const folded = html`<details class="more">
    <summary>${plural(others.length, 'statistic')} without a range</summary>
    ${table(others, [{ head: 'Statistic', cell: ({ name }) => name, style: 'fill' }, valueColumn()])}
  </details>`;
  return card('Statistics', [watched.length > 0 && watchedTable, others.length > 0 && folded]);
}

function valueColumn<Row extends { name: string; value: number }>(): TableColumn<Row> {
  return { head: 'Value', cell: ({ name, value }) => formatStatistic(name, value), style: 'number' };
}

function verdictOf(statistic: Statistic): Html {
  if (statistic.drifted) return status('warn', 'out of range');
  return formatRange(statistic) ? html`<span class="muted">in range</span>` : NONE;
}
