import { TidemarkError } from '../../support/errors.js';
import { checkColumnCount } from '../limits.js';
import type { Cell, TextRow } from '../text/text-table.js';
import type { Attributes } from './archive.js';
import { numberCell } from './cell-value.js';
import { RichText, type Sheet, type Workbook } from './workbook.js';

/** A formula gives the value that was saved with it. */
export async function* sheetRows(book: Workbook, sheet: Sheet, trim: boolean): AsyncGenerator<TextRow[]> {
  const rows: TextRow[] = [];
  const inline = new RichText();
  let row: TextRow = { position: 0, cells: [] };
  let column = -1;
  let cell: { attributes: Attributes; stored?: string; formula?: boolean } = { attributes: {} };

  const closeCell = (): void => {
    const { attributes, stored, formula } = cell;
    if (formula && !stored && attributes.t !== 'str') {
      row.problem = `the formula in ${attributes.r ?? 'a cell'} has no saved value; open the workbook and save it again`;
    }
    const value = inline.take() || cellOf(book, attributes, stored);
    const tidy = typeof value === 'string' && trim ? value.trim() : value;
    if (!tidy) return;
    checkColumnCount(column + 1);
    while (row.cells.length < column) row.cells.push(null);
    row.cells[column] = tidy;
  };
  const steps = book.archive.visitInSteps(sheet.part, {
    open(tag, attributes) {
      if (tag === 'row') {
        row = { position: Number(attributes.r) || row.position + 1, cells: [] };
        column = -1;
      } else if (tag === 'c') {
        cell = { attributes };
        column = attributes.r ? columnOf(attributes.r) : column + 1;
      } else inline.open(tag);
    },
    close(tag, text) {
      if (tag === 'v') cell.stored = text;
      else if (tag === 'f') cell.formula = true;
      else if (tag === 'c') closeCell();
      else if (tag === 'row') rows.push(row);
      else inline.close(tag, text);
    },
  });
  for await (const _ of steps) yield rows.splice(0);
}

function cellOf(
  { strings, styles, from1904 }: Workbook,
  { t: type = 'n', s: style = '0' }: Attributes,
  stored = '',
): Cell {
  if (stored === '') return null;
  if (type === 'n') return numberCell(stored.trim(), styles[Number(style)], from1904);
  if (type === 'b') return { kind: 'boolean', text: String(stored === '1' || stored === 'true') };
  if (type !== 's') return stored;
  const shared = strings[Number(stored)];
  if (shared === undefined)
    throw new TidemarkError('a cell refers to a text that the workbook lacks. Save or fetch it again.');
  return shared;
}

/** A1 is in column 0, AA1 in column 26. */
function columnOf(reference: string): number {
  let column = 0;
  for (const letter of reference.toUpperCase().replace(/[^A-Z]/g, '')) column = column * 26 + letter.charCodeAt(0) - 64;
  return Math.max(0, column - 1);
}
