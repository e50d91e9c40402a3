import { found, TidemarkError } from '../../support/errors.js';
import type { LoadedFile, LoadRequest, Remark } from '../loaded-file.js';
import { findHeader, type Header, isBlank } from '../text/find-header.js';
import { Grid } from '../text/grid.js';
import { loadTable } from '../text/load-table.js';
import type { TextRow, TextTable } from '../text/text-table.js';
import { Archive } from './archive.js';
import { sheetRows } from './sheet-rows.js';
import { readWorkbook, type Sheet, type Workbook } from './workbook.js';

const SAMPLE_ROWS = 200;

interface Choice {
  sheet: Sheet;
  header: Header;
}

export async function loadXlsx(path: string, request: LoadRequest): Promise<LoadedFile> {
  const archive = await Archive.open(path);
  try {
    const book = await readWorkbook(archive);
    const { sheet, header, remarks } = chooseSheet(await findTables(book, request));
    const grid = new Grid(header, request.options, 'row');
    const table: TextTable = {
      names: grid.names,
      unit: grid.unit,
      batches: () => grid.dataRows(sheetRows(book, sheet, request.options.trim ?? true)),
      remarks: () => [...remarks, ...grid.remarks()],
    };
    return await loadTable(table, request);
  } finally {
    archive.close();
  }
}

async function findTables(book: Workbook, request: LoadRequest): Promise<Choice[]> {
  const { sheet: wanted, skipRows = 0 } = request.options;
  const sheets = book.sheets.filter(({ name, hidden }) => (wanted === undefined ? !hidden : name === wanted));
  if (sheets.length === 0 && wanted !== undefined) {
    throw new TidemarkError(
      `it has no sheet "${wanted}" ${found(book.sheets.map(({ name }) => name))}. Correct the sheet option.`,
    );
  }
  const tables: Choice[] = [];
  for (const sheet of sheets) {
    const sample: TextRow[] = [];
    for await (const rows of sheetRows(book, sheet, true)) {
      if (sample.push(...rows.filter((row) => row.position > skipRows && !isBlank(row))) >= SAMPLE_ROWS) break;
    }
    const header = findHeader(sample, request);
    if (header) tables.push({ sheet, header });
  }
  return tables;
}

/** The sheet that names most of the declared columns. One with a single column is taken for notes. */
function chooseSheet(tables: Choice[]): Choice & { remarks: Remark[] } {
  const rank = ({ header }: Choice): number => 2 * header.matches + Number(header.names.filter(Boolean).length > 1);
  const top = Math.max(...tables.map(rank));
  const best = tables.filter((table) => rank(table) === top);
  const [first] = best;
  if (!first) throw new TidemarkError('it is empty: even a sheet with no rows needs a header. Check what wrote it.');
  const others = tables.filter((table) => table !== first && table.header.names.filter(Boolean).length > 1);
  const left = `only the sheet "${first.sheet.name}" is read, though others hold tables ${found(others.map(({ sheet }) => sheet.name))}.`;
  if (best.length === 1) return { ...first, remarks: others.length > 0 ? [{ text: left }] : [] };
  const names = found(best.map(({ sheet }) => sheet.name));
  const text = `more than one sheet holds a table ${names}. Set the sheet option to the one to read.`;
  return { ...first, remarks: [{ text, doubt: true }] };
}
