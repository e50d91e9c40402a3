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
  remarks: Remark[];
}

export function isBlank({ cells, problem }: TextRow): boolean {
  const isFence = cells.length === 1 && /^```\w*$/.test(textOf(cells[0]));
  return problem === undefined && (isFence || cells.every((cell) => cell === null));
}

/** Finds the column names among a table's first rows, below any titles and comments. Undefined if all is blank. */
export function findHeader(sample: TextRow[], { options, declared = [] }: LoadRequest): Header | undefined {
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
  const at = named >= 0 ? named : skipRows === undefined ? guessHeader(rows) : 0;
  const row = rows[at];
  if (!row) return undefined;
  const below = rows.slice(at + 1, at + 21);
  const certain = named >= 0 || contrasts(row, below);
  const remarks = at > 0 ? [skippedRows(rows.slice(0, at), row, certain)] : [];
  if (!certain && header === undefined && looksLikeData(row)) {
    const text =
      `its first row, which holds ${show(textOf(row.cells.find(isValue)))}, looks like data but is read as the header. ` +
      'Set the header option to false, to the column names, or to true.';
    remarks.push({ text, doubt: true });
  }
  return { names: namesOf(row), end: row.position, matches: matchesOf(row), remarks };
}

export function looksLikeData({ cells }: TextRow): boolean {
  // Tools number the columns that have no names.
  const numbered = cells.length > 1 && cells.filter(isFilled).every((cell, at) => textOf(cell) === String(at));
  return !numbered && cells.some((cell) => isValue(cell) && !YEAR.test(textOf(cell)));
}

/** The first row that is as full as the table's rows, unless that is data and has its names just above it. */
function guessHeader(rows: TextRow[]): number {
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
  return filled(above) * 2 > width && !isComment(above) && !contrasts(row, rows.slice(at + 1, at + 21)) ? at - 1 : at;
}

function skippedRows(above: TextRow[], header: TextRow, certain: boolean): Remark {
  const last = above.at(-1);
  const setApart = last !== undefined && (isComment(last) || last.position + 1 < header.position);
  const text = `the header is taken from line ${header.position}, and what is above it is skipped.`;
  if (certain || setApart) return { text };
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

function filled({ cells }: TextRow): number {
  return cells.filter(isFilled).length;
}

function isFilled(cell: Cell | undefined): boolean {
  return textOf(cell) !== '';
}

function isValue(cell: Cell | undefined): boolean {
  return VALUE.test(textOf(cell).trim());
}

export function isComment({ cells }: TextRow): boolean {
  return /^(?:#+|\/\/) /.test(textOf(cells[0]));
}
