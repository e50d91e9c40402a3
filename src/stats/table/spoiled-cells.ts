import { mean } from '../baseline/arithmetic.js';
import type { ColumnPortrait, Portrait } from '../deliveries/model.js';
import { formatShare } from '../describe-drift.js';
import type { Reading, SignEntry } from './model.js';
import { shareReading } from './shares.js';

const TRAITS = ['garbled', 'placeholders', 'non_finite_rate'];
const MOST_NAMED = 4;

function readingOf({ size }: Portrait, { count, traits }: ColumnPortrait): Reading | undefined {
  return shareReading(
    TRAITS.reduce((sum, trait) => sum + (traits[trait] ?? 0), size - count),
    size,
  );
}

/** A sloppy export loses a few values in each of many columns. None of them shows it alone. */
export const SPOILED_CELLS: SignEntry = {
  measure: 'spoiled_cells',
  suits: [],
  tracks({ seen, watches }) {
    const names = (seen.at(-1)?.portrait.columns ?? []).map(({ name }) => name).filter(watches);
    const all = seen.map(({ portrait, isClean }) => {
      const columns = new Map(portrait.columns.map((column) => [column.name, column]));
      const readings = names.flatMap((name) => {
        const column = columns.get(name);
        return (column && readingOf(portrait, column)) ?? [];
      });
      return isClean && readings.length === names.length ? readings : undefined;
    });
    const readings = all.map(
      (each) =>
        each?.[0] && {
          ...each[0],
          scaled: mean(each.map(({ scaled }) => scaled)),
          figure: mean(each.map(({ figure }) => figure)),
        },
    );
    const rises = names.map((name, at) => {
      const scaled = all.flatMap((each) => each?.[at]?.scaled ?? []);
      return { name, by: (scaled.pop() ?? 0) - mean(scaled) };
    });
    const risen = rises.filter(({ by }) => by > 0.1).sort((a, b) => b.by - a.by);
    const columns = risen.slice(0, MOST_NAMED).map(({ name }) => name);
    return risen.length < 3
      ? []
      : [{ readings, columns, chance: 1 / Math.sqrt(names.length), floor: 0.01, least: 0.01 }];
  },
  side: 'up',
  isLastResort: true,
  problem: 'several columns each have more empty, placeholder or garbled cells',
  words: ({ figure, usual, subject }) =>
    `${formatShare(figure)} of all cells are empty, placeholders or garbled, with more of them in ${subject}; usually ${formatShare(usual)}.`,
};
