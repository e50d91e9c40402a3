import type { InputLineage } from '../../datasets/model.js';
import { type Reject, readRejects } from '../../datasets/rejects.js';
import type { RunDetails } from '../../run/protocol.js';
import type { Run } from '../../state/runs/run.js';
import type { Statistic } from '../../stats/statistic.js';
import { formatDuration } from '../../support/duration.js';
import { messageOf } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import type { Viewer } from '../access/viewer.js';
import { breakable, clip } from '../view/format.js';
import { type Content, type Html, html } from '../view/html.js';
import { card, datasetLink, NONE, remark, status } from '../view/parts.js';
import { apiPath, jobPath, runPath } from '../view/paths.js';
import { formatRange, formatStatistic } from '../view/statistics.js';
import { type TableColumn, table } from '../view/table.js';

const REJECTS_SHOWN = 20;
const STATISTICS_SHOWN = 8;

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
  return [files.map((file) => html`<code>${breakable(file)}</code><br>`), more];
}

export async function rejectsCard(
  datasetsRoot: string,
  viewer: Viewer,
  { runId, job }: Run,
  files: RunDetails['rejects'],
): Promise<Content> {
  const total = files.reduce((sum, { rows }) => sum + rows, 0);
  if (total === 0) return false;
  // The rest of the page is still worth showing when the files cannot be reached.
  const body = await readRejects(datasetsRoot, files, { after: 0, limit: REJECTS_SHOWN }).then(
    (rejects) => rejectsTable(viewer.rejects(job, rejects)),
    (error) => remark(messageOf(error)),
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
      { head: 'File', cell: ({ file }) => html`<code>${breakable(file)}</code>`, style: 'wrap' },
      { head: 'Position', cell: ({ position }) => position, style: 'number labelled' },
      { head: 'Reason', cell: ({ reason }) => clip(reason, 400), style: 'wrap' },
      {
        head: 'Row',
        cell: ({ row }) =>
          Object.keys(row).length === 0 ? NONE : html`<code>${clip(JSON.stringify(row), 400)}</code>`,
        style: 'wrap',
      },
    ],
    'stacked',
  );
}

/** The drifted statistics come first, then the other watched ones. The rest are folded away. */
export function statisticsCard(
  { job, stats }: Run,
  watched: Statistic[],
  deliveries: RunDetails['deliveries'] = {},
): Content {
  const names = new Set(watched.map(({ name }) => name));
  const others = Object.entries(stats).flatMap(([name, value]) =>
    names.has(name) ? [] : { name, value, drifted: false },
  );
  const all: Statistic[] = [...watched.toSorted((a, b) => Number(b.drifted) - Number(a.drifted)), ...others];
  const chartLink = (name: string): Html =>
    html`<a href="${jobPath(job)}?statistic=${encodeURIComponent(name)}">${breakable(name)}</a>`;
  const unknown = (name: string): Html =>
    html`<span class="muted">${names.has(name) ? 'no range yet' : 'not watched'}</span>`;
  const columns: TableColumn<Statistic>[] = [
    { head: 'Statistic', cell: ({ name }) => (names.has(name) ? chartLink(name) : breakable(name)), style: 'fill' },
    { head: 'Value', cell: shownValue, style: 'number' },
    { head: 'Expected', cell: (row) => formatRange(row) ?? unknown(row.name), style: 'number' },
  ];
  const folded = all.slice(STATISTICS_SHOWN);
  const more = html`<details class="more"><summary>${folded.length} more</summary>${table(folded, columns)}</details>`;
  const several = Object.entries(deliveries).map(([input, count]) =>
    remark(
      `${input} brought ${count} deliveries. Its watched statistics are those of one that drifted, or else of the last.`,
    ),
  );
  return (
    all.length > 0 &&
    card('Statistics', [table(all.slice(0, STATISTICS_SHOWN), columns), folded.length > 0 && more, several])
  );
}

function shownValue({ name, value, drifted }: Statistic): Content {
  const text = formatStatistic(name, value);
  return drifted ? status('warn', `${text}, out of range`) : text;
}
