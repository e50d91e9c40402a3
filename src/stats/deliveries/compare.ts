import { HOUR } from '../../support/duration.js';
import { mean, quantile, shortened } from '../baseline/arithmetic.js';
import { formatNumber } from '../describe-drift.js';
import { teaches } from './history.js';
import type { ColumnPortrait, Finding, PastDelivery, Portrait, Value } from './model.js';
import { formatAge, showValue } from './words.js';

const MOST = { columns: 6, values: 8, deliveries: 14 };
const BINS = 12;

/** Shares of the rows, in this delivery and in the usual one. */
export interface Bar {
  label: string;
  share: number;
  usual: number;
}

/** One column of a delivery beside the usual. */
export interface Comparison {
  column: string;
  /** Of values; of ranges of numbers; of ranges of the rows' ages. The last two are in rising order. */
  kind: 'values' | 'numbers' | 'ages';
  bars: Bar[];
}

interface Side {
  at: number;
  size: number;
  column: ColumnPortrait;
}

/** For the first columns that findings name. A sensitive one has none. */
export function compareColumns(delivery: PastDelivery, past: PastDelivery[], findings: Finding[]): Comparison[] {
  const sideOf = ({ at, portrait }: { at: number; portrait: Portrait }, name: string): Side[] =>
    portrait.columns.flatMap((column) =>
      column.name === name && !column.sensitive && portrait.size > 0 ? { at, size: portrait.size, column } : [],
    );
  const names = [...new Set(findings.flatMap(({ column }) => column ?? []))];
  return names.slice(0, MOST.columns).flatMap((name) => {
    const [now] = sideOf(delivery, name);
    const learned = past.filter((each) => teaches(each, name));
    const since = Math.max(
      learned.length - MOST.deliveries,
      learned.findLastIndex(({ turn, struck }) => turn && struck.includes(name)),
      0,
    );
    const usual = learned
      .slice(since)
      .flatMap((each) => sideOf(each, name))
      .filter(({ column }) => column.family === now?.column.family);
    if (!now || usual.length === 0) return [];
    const isDiscrete =
      now.column.family === 'number' && [now, ...usual].every(({ column }) => column.distinct <= MOST.values);
    const subjects = findings.flatMap((finding) => (finding.column === name ? (finding.subject ?? []) : []));
    if (now.column.family === 'text' || isDiscrete)
      return { column: name, kind: 'values', bars: valueBars(now, usual, subjects) };
    return { column: name, kind: now.column.family === 'time' ? 'ages' : 'numbers', bars: histogram(now, usual) };
  });
}

function barOf(label: string, now: Side, usual: Side[], count: (side: Side) => number): Bar {
  const shareOf = (side: Side): number => Math.max(0, count(side) / side.size);
  return { label, share: shortened(shareOf(now)), usual: shortened(mean(usual.map(shareOf))) };
}

const isSeen = ({ share, usual }: Bar): boolean => share + usual > 1e-9;

function withoutValue(now: Side, usual: Side[]): Bar[] {
  return [
    barOf('NaN or infinite', now, usual, ({ column }) => column.traits.non_finite_rate ?? 0),
    barOf('no value', now, usual, ({ size, column }) => size - column.count),
  ].filter(isSeen);
}

function valueBars(now: Side, usual: Side[], subjects: Value[]): Bar[] {
  const countOf = ({ column }: Side, value: Value): number =>
    column.common.find(([other]) => other === value)?.[1] ?? 0;
  // Where every row has a value of its own, such as an address, a few of them say nothing of the column.
  const telling = ({ column }: Side): Value[] =>
    column.common.flatMap(([value, times]) => (times > 1 || column.distinct <= column.common.length ? value : []));
  const values = [...new Set([...subjects, ...[now, ...usual].flatMap(telling)])];
  const weight = ({ value, share, usual: often }: Bar & { value: Value }): number =>
    Number(subjects.includes(value)) + Math.max(share, often);
  const shown = values
    .map((value) => ({ value, ...barOf(showValue(value, now.column), now, usual, (side) => countOf(side, value)) }))
    .sort((a, b) => weight(b) - weight(a))
    .slice(0, MOST.values);
  const others = barOf('other values', now, usual, (side) =>
    shown.reduce((left, { value }) => left - countOf(side, value), side.column.count),
  );
  const nulls = withoutValue(now, usual).filter(({ label }) => label === 'no value');
  return [...shown.map(({ value, ...bar }) => bar), ...[others].filter(isSeen), ...nulls];
}

/**
 * Half of the ranges divide the usual values evenly and half this delivery's, so both show however far apart they are.
 */
function histogram(now: Side, usual: Side[]): Bar[] {
  const isTime = now.column.family === 'time';
  const pointsOf = ({ at, column }: Side): number[] =>
    (isTime ? column.quantiles?.map((time) => at - time).reverse() : column.quantiles) ?? [];
  const pooled = [pointsOf(now), usual.flatMap(pointsOf)].filter((points) => points.length > 0);
  const cuts = pooled.flatMap((points) =>
    Array.from({ length: BINS / 2 - 1 }, (_, at) => quantile(points, (2 * (at + 1)) / BINS)),
  );
  // Where one lies wholly above the other, no range is to hold both.
  const [lower = [], upper = []] = pooled
    .map((points) => [Math.min(...points), Math.max(...points)])
    .sort((a, b) => (a[0] ?? 0) - (b[0] ?? 0));
  const gap = (upper[0] ?? 0) - (lower[1] ?? 0);
  if (pooled.length > 1 && gap > 0) cuts.push((lower[1] ?? 0) + gap / 2);
  const edges = roundedApart(cuts, isTime ? HOUR : 1);
  const show = isTime ? formatAge : (value: number): string => formatNumber(value, 8);

  const countBelow = (side: Side, edge: number): number => {
    const finite = side.column.count - (side.column.traits.non_finite_rate ?? 0);
    return finite * shareBelow(pointsOf(side), edge);
  };
  const bars = [...edges, Number.POSITIVE_INFINITY].map((to, at) => {
    const from = edges[at - 1];
    const label =
      from === undefined
        ? `under ${show(to)}`
        : at === edges.length
          ? `${show(from)} and over`
          : `${show(from)} to ${show(to)}`;
    return barOf(
      label,
      now,
      usual,
      (side) => countBelow(side, to) - countBelow(side, from ?? Number.NEGATIVE_INFINITY),
    );
  });
  return [...(edges.length > 0 ? bars.filter(isSeen) : []), ...withoutValue(now, usual)];
}

/** With as few digits as keep most of them apart. */
function roundedApart(cuts: number[], unit: number): number[] {
  const rounded = (digits: number): number[] =>
    [...new Set(cuts.map((cut) => unit * Number((cut / unit).toPrecision(digits))))].sort((a, b) => a - b);
  return [2, 3, 4].map(rounded).find((edges) => edges.length >= 0.7 * new Set(cuts).size) ?? rounded(8);
}

/** From evenly spaced quantiles, taking the values between two of them to be evenly spread. */
function shareBelow(quantiles: number[], edge: number): number {
  const next = quantiles.findIndex((value) => value >= edge);
  if (next <= 0) return next === 0 ? 0 : 1;
  const [from = 0, to = 0] = [quantiles[next - 1], quantiles[next]];
  return (next - 1 + (edge - from) / (to - from)) / (quantiles.length - 1);
}
