import type { LoadedFile, LoadRequest } from '../loaded-file.js';
import { scanTable, suitsScan } from '../scan/scan-table.js';
import type { Scannable } from '../scan/scannable.js';
import { decode, type TextSource } from '../text/decode.js';
import { Grid } from '../text/grid.js';
import { loadTable } from '../text/load-table.js';
import type { TextTable } from '../text/text-table.js';
import { csvCells } from './csv-cells.js';
import { detectDialect } from './detect-dialect.js';
import { safeBufferSize } from './safe-buffer-size.js';
import { Tokenizer, tokenize } from './tokenizer.js';

export async function loadCsv(source: TextSource, request: LoadRequest): Promise<LoadedFile> {
  const { sample, path, reopen } = source;
  const { skipRows, skipFooter } = request.options;
  const layout = detectDialect(sample, request);
  const { dialect, header } = layout;
  const grid = new Grid(header, request.options, 'line');
  const table: TextTable = {
    names: grid.names,
    unit: grid.unit,
    delimiter: dialect.delimiter,
    batches: () => grid.dataRows(tokenize(sample.whole ? [sample.text] : decode(source), new Tokenizer(dialect))),
    remarks: () => grid.remarks(),
  };
  const hasMargins = header.end > 1 || skipRows || skipFooter;
  const bufferSize = suitsScan(source, request) && !hasMargins ? safeBufferSize(source, layout) : undefined;
  if (bufferSize === undefined) return loadTable(table, request);

  const file: Scannable = {
    path,
    reopen,
    table,
    sample: grid.dataRows([layout.rows]),
    cells: (columns) => csvCells({ ...layout, path, bufferSize, headerNames: grid.headerNames }, columns),
    needsAllRows: () => grid.isJoined,
    read(copy, wanted) {
      const tokenizer = new Tokenizer(dialect, (line) => {
        if (line <= header.end) return false;
        if (wanted(line)) return true;
        grid.passOver(line);
        return false;
      });
      return grid.dataRows(tokenize(decode({ ...source, path: copy }), tokenizer));
    },
  };
  return (await scanTable(file, request)) ?? loadTable(table, request);
}
