import type { LoadRequest, Remark } from '../loaded-file.js';
import { looseName } from '../match-names.js';
import { type Cell, show, type TextRow, textOf } from './text-table.js';

const VALUE = /^[-+(]?\p{Sc}?\.?\d[\d.,:/ TZe+-]*\)?$/u;
const YEAR = /^(?:1[89]|2[01])\d\d$/;
const MOST_TITLE_ROWS = 100;

export interface Header {
  names: string[];
  /** The position of the last row that is not data. */
  end: number;
  /** How many declared columns it names. */
  matches: number;
  /** A name of it stands above numbers or dates. */
  aboveValues?: boolean;
  remarks: Remark[];
}

/** Whether a row's delimiters have a space after them. */
type IsSpaced = (row: TextRow) => boolean;

export function isBlank(row: TextRow): boolean {
  return row.problem === undefined && (isFence(row) || row.cells.every((cell) => cell === null));
}

export function isFence({ cells }: TextRow): boolean {
  return cells.length === 1 && /^```\w*$/.test(textOf(cells[0]));
}

/** Finds the column names among a table's first rows, below any titles and comments. Undefined if all is blank. */
export function findHeader(
  sample: TextRow[],
  { options, declared = [] }: LoadRequest,
  isSpaced: IsSpaced = () => false,
): Header | undefined {
  const { header, skipRows } = options;
  const rows = sample.filter((row) => row.position > (skipRows ?? 0) && !isBlank(row));
  if (Array.isArray(header)) return { names: header, end: skipRows ?? 0, matches: 0, remarks: [] };
  if (header === false) {
    const numbered = Array.from(
      { length: usual(rows.map(({ cells }) => cells.length)) },
      (_, at) => `column_${at + 1}`,
    );
    return {
      names: numbered.map((name, at) => declared[at]?.name ?? name),
      end: skipRows ?? 0,
      matches: 0,
      remarks: [],
    };
  }

  const wanted = new Set(declared.map(({ name }) => looseName(name)));
  const candidates = rows.slice(0, skipRows === undefined ? MOST_TITLE_ROWS : 1);
  const matchesOf = (row: TextRow): number => namesOf(row).filter((name) => wanted.has(looseName(name))).length;
  const named = wanted.size > 0 ? candidates.findIndex((row) => matchesOf(row) * 2 > wanted.size) : -1;
  const at = named >= 0 ? named : skipRows === undefined ? guessHeader(rows, isSpaced) : 0;
  const row = rows[at];
  if (!row) return undefined;
  const below = rows.slice(at + 1, at + 21);
  const aboveValues = contrasts(row, below);
  const certain = named >= 0 || aboveValues;
  const remarks = at > 0 ? [skippedRows(rows.slice(0, at), row, certain, below[0])] : [];
  if (!certain && skipRows === undefined && isComment(row)) {
    const text = `line ${row.position} is read as the header. If it is a comment, set the skipRows option to ${row.position}.`;
    remarks.push({ text });
  }
  if (!certain && header === undefined && looksLikeData(row)) {
    const text =
      `its first row, which holds ${show(textOf(row.cells.find(isValue)))}, looks like data but is read as the header. ` +
      'Set the header option to false, to the column names, or to true.';
    remarks.push({ text, doubt: true });
  }
  return { names: namesOf(row), end: row.position, matches: matchesOf(row), aboveValues, remarks };
}

export function looksLikeData({ cells }: TextRow): boolean {
  // Tools number the columns that have no names.
  const numbered = cells.length > 1 && cells.filter(isFilled).every((cell, at) => textOf(cell) === String(at));
  return !numbered && cells.some((cell) => isValue(cell) && !YEAR.test(textOf(cell)));
}

/** Whether two rows have their words, their numbers or dates, and their gaps in the same places. */
export function isAlike(a: TextRow, b: TextRow): boolean {
  const kinds = ({ cells }: TextRow): string => cells.map((cell) => (isFilled(cell) ? isValue(cell) : '')).join();
  return kinds(a) === kinds(b);
}

/** The first row that is as full as the table's rows, unless that is data and has its names just above it. */
function guessHeader(rows: TextRow[], isSpaced: IsSpaced): number {
  const width = usual(rows.map(filled));
  const isFull = (row: TextRow): boolean => {
    // The column of row labels often has no name.
    const corner = row.cells[0] === null && row.cells.length === width;
    return !isComment(row) && filled(row) + Number(corner) >= width;
  };
  const at = rows.slice(0, MOST_TITLE_ROWS).findIndex(isFull);
  const [above, row] = [rows[at - 1], rows[at]];
  if (!above || !row) return 0;
  const underNames = filled(above) > 1 || (above.cells.length === 1 && at === 1 && above.position + 1 === row.position);
  if (looksLikeData(row)) return underNames ? at - 1 : at;
  // "# units,product" names columns, and "# Saved today, by me" does not.
  const isProse =
    isComment(above) && (width < 2 || filled(above) !== filled(row) || (isSpaced(above) && !isSpaced(row)));
  return filled(above) * 2 > width && !isProse && !contrasts(row, rows.slice(at + 1, at + 21)) ? at - 1 : at;
}

function skippedRows(above: TextRow[], header: TextRow, certain: boolean, first: TextRow | undefined): Remark {
  const last = above.at(-1);
  const setApart = last !== undefined && (isComment(last) || last.position + 1 < header.position);
  const text = `the header is taken from line ${header.position}, and what is above it is skipped.`;
  // Sorting a file moves its header down among the rows.
  const isData = (row: TextRow): boolean =>
    (isValue(row.cells[0]) || filled(row) > 2) &&
    looksLikeData(row) &&
    isAlike(row, first ?? row) &&
    filled(row) === filled(header);
  // So does joining it to a longer file that has one more column.
  const names = new Set(namesOf(header).filter(Boolean));
  const isHeader = (row: TextRow): boolean => filled(row) > 1 && namesOf(row).every((name) => names.has(name));
  const losesRows = above.slice(0, -1).some(isHeader);
  if (!losesRows && (setApart || (certain && !above.every(isData)))) return { text };
  return { text: `${text} Set the skipRows option to ${header.position - 1} to confirm that, or to 0.`, doubt: true };
}

/** A word above a column of numbers or dates is a name. */
function contrasts({ cells }: TextRow, below: TextRow[]): boolean {
  return cells.some((cell, at) => {
    const column = below.map((row) => row.cells[at]).filter(isFilled);
    return isFilled(cell) && !isValue(cell) && column.filter(isValue).length * 2 > column.length;
  });
}

/** The median of the later half, which titles do not reach. */
function usual(counts: number[]): number {
  const later = counts.slice(counts.length >> 1).sort((a, b) => a - b);
  return later[later.length >> 1] ?? 0;
}

function namesOf({ cells }: TextRow): string[] {
  return cells.map((cell) => textOf(cell).replaceAll('\0', '').trim());
}

export function filled({ cells }: TextRow): number {
  return cells.filter(isFilled).length;
}

function isFilled(cell: Cell | undefined): boolean {
  return textOf(cell) !== '';
}

export function isValue(cell: Cell | undefined): boolean {
  return VALUE.test(textOf(cell).trim());
}

/** "# of units" is a name. */
export function isComment({ cells }: TextRow): boolean {
  return /^(?!# of [^:=]*$)(?:#+|\/\/) /i.test(textOf(cells[0]));
}
