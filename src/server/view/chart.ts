import { MIN_RUNS } from '../../stats/baseline/warm-up.js';
import { DURATION } from '../../stats/run-stats.js';
import type { Statistic } from '../../stats/statistic.js';
import { formatTime } from './format.js';
import { type Html, html } from './html.js';
import { runPath } from './paths.js';
import { runName } from './runs.js';
import { type Scale, scaleFor } from './scale.js';
import { formatRange, formatStatistic } from './statistics.js';

export interface Point extends Statistic {
  runId: number;
  at: number;
  sample: boolean;
}

export interface Series {
  name: string;
  /** Oldest first, and never empty. */
  points: Point[];
}

/** Where things lie in the plot, in per cent. Each run gets an equal column, however irregular the runs were. */
interface Plot {
  y: Scale['position'];
  x(column: number): number;
}

/**
 * Text and points are placed in per cent and keep their size on any screen. The line and the range are drawn in a
 * nested picture that stretches.
 */
export function chart({ name, points }: Series): Html {
  const scale = scaleFor(points.flatMap(({ value, low, high }) => [value, low ?? value, high ?? value]));
  const plot: Plot = { y: scale.position, x: (column) => Number(((100 * column) / points.length).toFixed(2)) };
  const title = name === DURATION ? 'Duration' : name;
  const line = points.map(({ value }, at) => `${plot.x(at + 0.5)},${plot.y(value)}`).join(' ');
  return html`<figure class="chart">
    <figcaption><h3>${title}</h3>${caption(points)}</figcaption>
    <svg role="group" aria-label="${title}, by run">
      ${sampleArea(points, plot)}${valueAxis(name, scale)}${timeAxis(points)}
      <svg viewBox="0 0 100 100" preserveAspectRatio="none">
        <path class="range" d="${rangePath(points, plot)}"/><polyline points="${line}"/>
      </svg>
      ${points.map((point, at) => mark(point, at, plot))}
    </svg>
  </figure>`;
}

function caption(points: Point[]): Html {
  const last = points.at(-1);
  if (!last) return html``;
  const range = formatRange(last);
  const live = points.filter(({ sample }) => !sample).length;
  const missing =
    live <= MIN_RUNS
      ? `no range yet: it takes ${MIN_RUNS} ${live < points.length ? 'live' : 'earlier'} runs`
      : 'no range yet';
  return html`<span class="muted">
    <strong class="${last.drifted ? 'toned warn' : 'plain'}">${formatStatistic(last.name, last.value)}</strong>
    · ${range ? `expected ${range}` : missing}
  </span>`;
}

/** One box for each run that had a range. A side that was open reaches the edge. */
function rangePath(points: Point[], { x, y }: Plot): string {
  const box = ({ low, high }: Point, at: number): string => {
    if (low === undefined && high === undefined) return '';
    const [top, bottom] = [high === undefined ? 0 : y(high), low === undefined ? 100 : y(low)];
    return `M${x(at)},${top}H${x(at + 1)}V${bottom}H${x(at)}Z`;
  };
  return points.map(box).join('');
}

function mark(point: Point, at: number, { x, y }: Plot): Html {
  const { name, value, runId, drifted, sample } = point;
  const range = formatRange(point);
  const verdict = `${drifted ? ', drifted' : ''}${range ? ` (expected ${range})` : ''}`;
  const words = `${runName(runId, sample)}, ${formatTime(point.at)}: ${formatStatistic(name, value)}${verdict}`;
  const dot = html`<circle cx="${x(at + 0.5)}%" cy="${y(value)}%" r="${drifted ? 4 : 1.7}"/>`;
  // Only the drifted runs are tab stops.
  const kind = drifted ? html`class="drifted"` : html`tabindex="-1"`;
  return html`<a href="${runPath(runId)}" ${kind}><title>${words}</title>${dot}</a>`;
}

function sampleArea(points: Point[], { x }: Plot): Html | false {
  const end = points.findLastIndex(({ sample }) => sample) + 1;
  return (
    end > 0 &&
    html`<rect class="sample" width="${x(end)}%" height="100%"/><text dy="-5">sample history (made up)</text>`
  );
}

function valueAxis(name: string, { ticks, position }: Scale): Html[] {
  const label = tickLabeller(name, ticks);
  return ticks.map((tick) => {
    const y = `${position(tick)}%`;
    return html`<line x2="100%" y1="${y}" y2="${y}"/><text x="-8" y="${y}" dy="4" text-anchor="end">${label(tick)}</text>`;
  });
}

/** The shortest labels that still tell the ticks apart. */
function tickLabeller(name: string, ticks: number[]): (tick: number) => string {
  const withDigits =
    (digits: number) =>
    (tick: number): string => {
      const extreme = tick !== 0 && (Math.abs(tick) < 1e-4 || Math.abs(tick) >= 1e15);
      const notation = extreme ? 'scientific' : 'compact';
      return `${tick.toLocaleString('en-US', { notation, maximumSignificantDigits: digits })}${name === DURATION ? 's' : ''}`;
    };
  return [3, 4, 5].map(withDigits).find((label) => new Set(ticks.map(label)).size === ticks.length) ?? withDigits(8);
}

function timeAxis(points: Point[]): Html {
  const [first, last] = [points.at(0), points.at(-1)].map(
    (point) => point && formatTime(point.at).replace(/:\d\d /, ' '),
  );
  return html`<text y="100%" dy="18">${points.length > 1 && first}</text>
    <text x="100%" y="100%" dy="18" text-anchor="end">${last}</text>`;
}
