import type { DatasetVersion } from '../../datasets/model.js';
import type { Column } from '../../schema/spec.js';
import { listVersions, requireVersion } from '../../state/datasets/versions.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import type { Store } from '../../state/store.js';
import { formatNumber } from '../../stats/describe-drift.js';
import { messageOf } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { isReaderOf } from '../data/neighbours.js';
import type { Row } from '../data/preview.js';
import { relativeTime } from '../view/format.js';
import { type Html, html } from '../view/html.js';
import type { Page } from '../view/layout.js';
import { card, dataValue, facts, heading, jobLink, joined, NONE, remark, runLink, status } from '../view/parts.js';
import { apiPath, datasetPath } from '../view/paths.js';
import { table } from '../view/table.js';

const VERSIONS_LISTED = 10;
const NUMERIC = /^(u?int|float|decimal)/;
const DOWNLOADS = { CSV: 'csv&spreadsheetSafe=true', JSON: 'json', Arrow: 'arrow' };

export interface DatasetQuery {
  dataset: string;
  version?: number;
  before?: number;
}

export async function datasetPage(
  store: Store,
  { dataset, version, before }: DatasetQuery,
  preview: (version: DatasetVersion) => Promise<Row[]>,
): Promise<Page> {
  const latest = await requireVersion(store.db, dataset);
  const shown = version === undefined ? latest : await requireVersion(store.db, dataset, version);
  const versions = await listVersions(store.db, dataset, { before, limit: VERSIONS_LISTED + 1 });
  const readers = (await listJobs(store.db)).filter((job) => isReaderOf(job, dataset));
  const age =
    shown.version === latest.version
      ? status('quiet', `version ${shown.version}, latest`)
      : status('warn', `version ${shown.version} of ${latest.version}`);
  const body = html`${heading('Dataset', html`<h1>${dataset}</h1>${age}`, '', downloads(shown))}
    ${facts({
      Rows: formatNumber(shown.rows),
      Written: relativeTime(shown.createdAt, store.now()),
      'Written by': jobLink(shown.job),
      'Read by': joined(readers.map(({ name }) => jobLink(name))),
      'Partitioned by': joined(shown.partitionBy),
    })}
    ${await preview(shown).then(
      (rows) => previewCard(shown, rows),
      (error) => card('Preview', remark(messageOf(error))),
    )}
    <div class="columns">${schemaCard(shown.columns)}${versionsCard(versions, shown, store.now())}</div>`;
  return { title: dataset, body };
}

function downloads({ dataset, version }: DatasetVersion): Html {
  const links = Object.entries(DOWNLOADS).map(
    ([label, format]) =>
      html`<a class="button" href="${apiPath(datasetPath(dataset))}/rows?version=${version}&amp;format=${format}">${label}</a>`,
  );
  return html`<span class="muted">Download</span>${links}`;
}

function previewCard(version: DatasetVersion, rows: Row[]): Html {
  if (rows.length === 0) return card('Preview', remark('This version has no rows.'));
  const columns = version.columns.map(({ name, type }) => ({
    head: name,
    cell: (row: Row) => dataValue(row[name]),
    style: NUMERIC.test(type) ? 'number' : '',
  }));
  const extent = `${rows.length < version.rows ? `First ${rows.length} of ` : ''}${plural(version.rows, 'row')}`;
  return card('Preview', html`<div class="preview">${table(rows, columns)}</div>`, extent);
}

function schemaCard(columns: Column[]): Html {
  const body = table(columns, [
    { head: 'Column', cell: ({ name }) => dataValue(name) },
    { head: 'Type', cell: ({ type }) => html`<code>${type}</code>` },
  ]);
  return card('Schema', body, plural(columns.length, 'column'));
}

function versionsCard(read: DatasetVersion[], shown: DatasetVersion, now: number): Html {
  const versions = read.slice(0, VERSIONS_LISTED);
  const path = datasetPath(shown.dataset);
  const link = ({ version }: DatasetVersion): Html =>
    version === shown.version
      ? html`<strong>${version}</strong>`
      : html`<a href="${path}?version=${version}">${version}</a>`;
  const body = table(versions, [
    { head: 'Version', cell: link },
    { head: 'Change', cell: ({ change }) => change, style: 'wide' },
    { head: 'Rows', cell: ({ rows }) => formatNumber(rows), style: 'number' },
    { head: 'Written', cell: ({ createdAt }) => relativeTime(createdAt, now) },
    { head: 'By', cell: ({ runId }) => (runId === null ? NONE : runLink(runId)) },
  ]);
  const older = html`<a href="${path}?version=${shown.version}&amp;before=${versions.at(-1)?.version}">Older versions</a>`;
  return card('Versions', [body, read.length > versions.length && remark(older)]);
}
