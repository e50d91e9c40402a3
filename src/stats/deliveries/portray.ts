import { createHash } from 'node:crypto';
import { mean, shortened, withoutNoise } from '../baseline/arithmetic.js';
import { SIGNS } from '../table/signs.js';
import type { ColumnPortrait, Portrait, Sample, SampledColumn, Value } from './model.js';

const MOST_COMMON = { text: 40, number: 8, time: 1 };
const LONGEST_KEPT = 60;
const QUANTILES = 20;

export function portray({ columns, twins, ...whole }: Sample): Portrait {
  return { ...whole, columns: columns.map(portrayColumn) };
}

/** A value as a portrait keeps it: short, and of a sensitive column only as a hash. */
export function keptAs(value: Value, { sensitive }: { sensitive?: boolean }): Value {
  const hash = (length: number): string => createHash('sha256').update(String(value)).digest('hex').slice(0, length);
  if (sensitive) return hash(6);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  return value.length > LONGEST_KEPT ? `${[...value].slice(0, LONGEST_KEPT - 10).join('')}…${hash(6)}` : value;
}

export function countValues({ cells, family }: SampledColumn): Map<Value, number> {
  const counts = new Map<Value, number>();
  for (const cell of cells) {
    const value = family === 'number' && cell !== null ? withoutNoise(Number(cell)) : cell;
    if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return counts;
}

function portrayColumn(column: SampledColumn): ColumnPortrait {
  const { name, family, sensitive } = column;
  const counts = [...countValues(column)];
  const count = counts.reduce((sum, [, times]) => sum + times, 0);
  const common = commonest(counts, MOST_COMMON[family]);
  const traits = SIGNS.flatMap(({ measure, suits, trait }) => {
    if (!trait || !suits.includes(family)) return [];
    const showing = counts.reduce((sum, [value, times]) => (trait(value) ? sum + times : sum), 0);
    return showing > 0 ? [[measure, showing]] : [];
  });
  const numbers = family === 'text' ? [] : column.cells.filter((cell): cell is number => Number.isFinite(cell));
  return {
    name,
    family,
    ...(sensitive && { sensitive }),
    count,
    distinct: counts.length,
    repeated: shortened(column.repeated ?? (count > 0 ? 1 - counts.length / count : 0)),
    common: common.map(([value, times]) => [keptAs(value, column), times]),
    traits: Object.fromEntries(traits),
    quantiles: quantilesOf(family === 'number' ? numbers.map(withoutNoise) : numbers),
    sizes: sizesOf(family === 'number' ? numbers : (column.lengths ?? [])),
  };
}

/** Of values that are equally common the least come first, so that the order of the rows makes no difference. */
function commonest(counts: [Value, number][], most: number): [Value, number][] {
  const isBefore = ([a, first]: [Value, number], [b, second]: [Value, number]): boolean =>
    first > second || (first === second && a < b);
  const best: [Value, number][] = [];
  for (const entry of counts) {
    if (best[most - 1] && !isBefore(entry, best[most - 1] ?? entry)) continue;
    const place = best.findIndex((other) => isBefore(entry, other));
    best.splice(place < 0 ? best.length : place, 0, entry);
    best.length = Math.min(best.length, most);
  }
  return best;
}

function quantilesOf(numbers: number[]): number[] | undefined {
  if (numbers.length === 0) return undefined;
  const sorted = Float64Array.from(numbers).sort();
  return Array.from({ length: QUANTILES + 1 }, (_, at) => {
    const outwards = 2 * at < QUANTILES ? Math.floor : Math.ceil;
    return shortened(sorted[outwards((at * (sorted.length - 1)) / QUANTILES)] ?? 0);
  });
}

function sizesOf(numbers: (number | null)[]): ColumnPortrait['sizes'] {
  const logs = numbers.filter((each) => withoutNoise(each ?? 0)).map((each) => Math.log(Math.abs(each ?? 0)));
  if (logs.length === 0) return undefined;
  const centre = mean(logs);
  const deviation = Math.sqrt(mean(logs.map((log) => (log - centre) ** 2)));
  return { count: logs.length, mean: shortened(centre), deviation: shortened(deviation) };
}
