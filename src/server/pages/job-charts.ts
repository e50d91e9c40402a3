import type { RunStatistics } from '../../state/statistics/history.js';
import { MIN_RUNS } from '../../stats/baseline/warm-up.js';
import { DURATION, UNUSUALNESS } from '../../stats/run-stats.js';
import { plural } from '../../support/plural.js';
import { chart, type Point, type Series } from '../view/chart.js';
import { type Html, html } from '../view/html.js';
import { card, remark } from '../view/parts.js';

const MOST_CHARTS = 4;

const LEGEND = html`<div class="row legend">
  <span>Value</span><span class="range">Expected range</span><span class="drifted">Drifted</span>
</div>`;

/** Takes the history oldest first, and the name of a statistic that the reader asked to see. */
export function jobCharts(history: RunStatistics[], wanted: string | undefined): Html {
  // Rebuilds and backfills have ranges of their own, and one rebuild would flatten every other point.
  const ordinary = history.filter(({ lane }) => lane === 'ordinary' || lane === 'sample');
  const charted = ordinary.length > 0 ? ordinary : history;
  const all = seriesOf(charted).sort((a, b) => interest(b, wanted) - interest(a, wanted));
  if (all.length === 0) {
    const why = `Nothing to chart yet. A statistic gets its expected range after ${MIN_RUNS} successful runs.`;
    return card('Statistics', remark(why));
  }
  const apart = history.length - charted.length;
  const body = html`<div class="charts">${all.slice(0, MOST_CHARTS).map(chart)}</div>
    ${all.length > MOST_CHARTS && chooser(all.slice(MOST_CHARTS))}
    ${apart > 0 && remark(`Not charted: ${plural(apart, 'run')} judged apart, as rebuilds and backfills are.`)}`;
  return card('Statistics', body, LEGEND);
}

function seriesOf(history: RunStatistics[]): Series[] {
  const byName = new Map<string, Point[]>();
  for (const { runId, at, lane, statistics } of history) {
    for (const statistic of statistics) {
      const points = byName.get(statistic.name) ?? [];
      points.push({ ...statistic, runId, at, sample: lane === 'sample' });
      byName.set(statistic.name, points);
    }
  }
  return [...byName].map(([name, points]) => ({ name, points }));
}

/** The duration and the inputs' scores are among the first; a line that never moves comes last. */
function interest({ name, points }: Series, wanted: string | undefined): number {
  if (name === wanted) return 5;
  if (name === DURATION) return 4;
  if (name.endsWith(`.${UNUSUALNESS}`)) return 3.5;
  if (points.at(-1)?.drifted) return 3;
  if (points.some(({ drifted }) => drifted)) return 2;
  return points.some(({ value }) => value !== points[0]?.value) ? 1 : 0;
}

function chooser(others: Series[]): Html {
  const names = others.map(({ name }) => name).sort();
  return html`<form class="row chooser">
    <select name="statistic" aria-label="Another statistic">
      ${names.map((name) => html`<option value="${name}">${name}</option>`)}
    </select>
    <button>Chart</button><span class="muted">${others.length} more watched</span>
  </form>`;
}
