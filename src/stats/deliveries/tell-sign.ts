import type { Examples, Finding, Sample, SampledColumn, Value } from './model.js';
import { keptAs } from './portray.js';
import type { ReadSign } from './read-signs.js';
import { placeOf, showTime, showValue } from './words.js';

const EXAMPLES = { rows: 3, columns: 8, characters: 120 };

const HIDDEN = '(sensitive)';

export function tellSign(source: string, name: string, read: ReadSign, sample: Sample): Finding {
  const { sign, figure, usual, subject } = read;
  const column = sample.columns.find((each) => each.name === name);
  const isHidden = column?.sensitive && (sign.revealing || subject !== undefined);
  const shown =
    column && subject !== undefined
      ? showValue(subject, column)
      : (read.columns ?? []).map((each) => placeOf(source, each)).join(', ');
  const words = isHidden ? `${sign.problem}.` : sign.words({ figure, usual, subject: shown });
  const rounded = (value: number): number => Number((value / (sign.unit ?? 1)).toPrecision(4));
  const examples = examplesOf(sample, column, column ? showingRows(read, column) : read.columns ? [] : sample.twins);
  return {
    name: [source, ...(column ? [name] : []), sign.measure].join('.'),
    source,
    column: column?.name,
    words: `${placeOf(source, name)}: ${words}`,
    problem: sign.problem,
    ...(!isHidden && { figures: { value: rounded(figure), usual: rounded(usual) }, subject }),
    // The other cells of a row would tell whose value it is that is, say, negative.
    examples: isHidden ? undefined : examples,
  };
}

/** The positions of the rows that show a sign best. */
function showingRows({ sign, subject, figure, usual }: ReadSign, column: SampledColumn): number[] {
  const where = (test: (cell: Value | null) => boolean): number[] =>
    column.cells.flatMap((cell, at) => (test(cell) ? at : []));
  const { trait } = sign;
  const hasRisen = figure > usual;
  if (subject !== undefined) return where((cell) => cell !== null && keptAs(cell, column) === subject);
  if (trait) return where((cell) => cell !== null && trait(cell) === hasRisen);
  return sign.examples?.(column.cells, hasRisen) ?? where((cell) => cell !== null);
}

/** A few rows, with the column in question and the first of the others. */
export function examplesOf(
  sample: Sample,
  column: SampledColumn | undefined,
  positions: number[],
): Examples | undefined {
  if (positions.length === 0) return undefined;
  const first = sample.columns.filter((each) => each !== column).slice(0, EXAMPLES.columns - 1);
  const columns = sample.columns.filter((each) => each === column || first.includes(each));
  const cellOf = ({ cells, family, sensitive }: SampledColumn, at: number): string | null => {
    const cell = cells[at] ?? null;
    if (cell === null) return null;
    if (sensitive) return HIDDEN;
    return family === 'time' ? showTime(Number(cell)) : [...String(cell)].slice(0, EXAMPLES.characters).join('');
  };
  return {
    columns: columns.map(({ name }) => name),
    rows: positions.slice(0, EXAMPLES.rows).map((at) => columns.map((each) => cellOf(each, at))),
  };
}
