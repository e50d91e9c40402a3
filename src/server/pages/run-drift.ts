import { rulesOf } from '../../schedule/triggers.js';
import type { Run } from '../../state/runs/run.js';
import type { DriftedDelivery, RunDrift } from '../../state/statistics/run-drift.js';
import type { Decision, Examples, Finding } from '../../stats/deliveries/model.js';
import { showTime } from '../../stats/deliveries/words.js';
import { plural } from '../../support/plural.js';
import { COMPARISON_LEGEND, comparisonChart } from '../view/comparison.js';
import { breakable } from '../view/format.js';
import { type Content, type Html, html } from '../view/html.js';
import { action, card, dataValue, joined, remark } from '../view/parts.js';
import { jobPath, runPath } from '../view/paths.js';
import { table } from '../view/table.js';

const MOST = { deliveries: 5, files: 5, columns: 6 };

/** What can be done about a drift, or what was. */
export function driftDecision(run: Run, drift: RunDrift): Content {
  if (rulesOf(run).isMadeUp) return false;
  if (drift.decision) return decided(run, drift, drift.decision);
  const path = runPath(run.runId);
  const files = drift.deliveries.reduce((sum, each) => sum + each.files.length, 0);
  const then = drift.blocked ? ' The next run publishes it.' : '';
  const isFixed = drift.findings.every((finding) => finding.isFixed);
  const choice = (to: string, label: string, meaning: string): Html =>
    html`<div>${action(`${path}/${to}`, label)}<small class="muted">${meaning}</small></div>`;
  const deliveries = drift.deliveries.filter(({ isBlamed }) => isBlamed).length;
  const several = `Each choice is for all ${deliveries} deliveries. If only some are wrong, set those aside by name first.`;
  return html`${deliveries > 1 && html`<p class="prose">${several}</p>`}<div class="choices">
    ${!isFixed && choice('accept', 'Accept as the new normal', `The data is right, and will stay like this.${then}`)}
    ${!(isFixed && drift.blocked) && choice('one-off', 'Call it a one-off', `The data is right, and the usual is expected again.${then}`)}
    ${files > 0 && choice('set-aside', files === 1 ? 'Set the file aside' : `Set ${plural(files, 'file')} aside`, 'The data is wrong. It is passed over until it is sent again.')}
  </div>`;
}

function decided({ job }: Run, { blocked, deliveries }: RunDrift, decision: Decision): Html {
  const runs = `${jobPath(job)}/runs`;
  if (decision !== 'set-aside') {
    const words =
      decision === 'accepted'
        ? 'Accepted as the new normal.'
        : 'Called a one-off. The baseline has not learned from it.';
    return outcome(
      `${words}${blocked ? ' Any run after that lets the data through.' : ''}`,
      blocked && action(runs, 'Run now'),
    );
  }
  if (blocked || !deliveries.some(({ addsUp, isBlamed }) => addsUp && isBlamed)) {
    return outcome('Set aside. Any run after that goes on without it.', action(runs, 'Run now'));
  }
  return outcome(
    'Set aside. Its rows were published, and stay in the datasets until they are rebuilt.',
    action(`${jobPath(job)}/rebuild`, 'Rebuild now'),
  );
}

function outcome(words: string, button: Content): Html {
  return html`<div class="row outcome"><strong>${words}</strong>${button}</div>`;
}

/** A card for each delivery that drifted, with each column that moved beside the usual. */
export function deliveryCards({ deliveries, findings }: RunDrift): Content {
  const blamed = deliveries.filter(({ isBlamed }) => isBlamed);
  const cards = blamed.slice(0, MOST.deliveries).map((delivery) => {
    const own = findings.filter((finding) => finding.delivery === delivery.key && finding.source === delivery.input);
    const columns = [...new Set(own.map(({ column }) => column))];
    const sections = columns.slice(0, MOST.columns).map((column) =>
      section(
        delivery,
        own.filter((finding) => finding.column === column),
      ),
    );
    const more =
      columns.length > MOST.columns && remark(`${plural(columns.length - MOST.columns, 'more column')} moved.`);
    const title = `Delivery to ${delivery.input}${delivery.isDated ? ` of ${showTime(delivery.at)}` : ''}`;
    return card(title, [filesOf(delivery), sections, more], delivery.comparisons.length > 0 && COMPARISON_LEGEND);
  });
  return [cards, blamed.length > cards.length && remark(`${blamed.length - cards.length} more deliveries drifted.`)];
}

function filesOf({ files }: DriftedDelivery): Content {
  const names = files.slice(0, MOST.files).map(({ name }) => html`<code>${breakable(name)}</code>`);
  const more = files.length > names.length && ` and ${plural(files.length - names.length, 'more file')}`;
  return names.length > 0 && html`<div class="padded files">${joined(names)}${more}</div>`;
}

function section({ comparisons }: DriftedDelivery, findings: Finding[]): Html {
  const column = findings[0]?.column;
  const comparison = comparisons.find((each) => each.column === column);
  const examples = findings.find((finding) => finding.examples)?.examples;
  return html`<div class="moved">
    <h3>${column ?? 'The whole delivery'}</h3>
    ${findings.map(({ words }) => html`<p class="prose">${words}</p>`)}
    <div class="columns">${comparison && comparisonChart(comparison)}${examples && examplesTable(examples, column)}</div>
  </div>`;
}

function examplesTable({ columns, rows }: Examples, marked: string | undefined): Html {
  // The column in question comes first, where a phone shows it without scrolling.
  const order = columns
    .map((_, at) => at)
    .sort((a, b) => Number(columns[b] === marked) - Number(columns[a] === marked));
  const cells = order.map((at) => ({
    head: columns[at],
    cell: (row: Examples['rows'][number]) => dataValue(row[at]),
    style: columns[at] === marked ? 'marked' : undefined,
  }));
  return html`<figure class="examples"><figcaption class="muted">Example rows</figcaption>${table(rows, cells)}</figure>`;
}
