import type { LoadedFile, LoadRequest } from '../loaded-file.js';
import { decode, type Sample, type TextFile } from '../text/decode.js';
import { Grid } from '../text/grid.js';
import { loadTable } from '../text/load-table.js';
import type { TextTable } from '../text/text-table.js';
import { detectDialect } from './detect-dialect.js';
import { type CsvFile, scanCsv } from './scan-csv.js';
import { Tokenizer, tokenize } from './tokenizer.js';

export async function loadCsv(
  text: TextFile,
  sample: Sample,
  request: LoadRequest,
  reopen: CsvFile['reopen'],
): Promise<LoadedFile> {
  const layout = detectDialect(sample, request);
  const grid = new Grid(layout.header, request.options, 'line');
  const table: TextTable = {
    names: grid.names,
    unit: grid.unit,
    delimiter: layout.dialect.delimiter,
    batches: () => grid.dataRows(tokenize(sample.whole ? [sample.text] : decode(text), new Tokenizer(layout.dialect))),
    remarks: () => grid.remarks(),
  };
  const scanned = sample.whole ? undefined : await scanCsv({ text, layout, grid, table, reopen }, request);
  return scanned ?? loadTable(table, request);
}
