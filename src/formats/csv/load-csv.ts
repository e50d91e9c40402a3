import type { LoadedFile, LoadRequest } from '../loaded-file.js';
import { scanTable, suitsScan } from '../scan/scan-table.js';
import type { Cells, Scannable } from '../scan/scannable.js';
import { decode, type TextSource } from '../text/decode.js';
import { Grid } from '../text/grid.js';
import { loadTable } from '../text/load-table.js';
import { readCsvSql } from '../text/read-csv-sql.js';
import type { PlannedColumn } from '../text/table-survey.js';
import type { TextTable } from '../text/text-table.js';
import { detectDialect, type Layout } from './detect-dialect.js';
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
  if (!suitsScan(source, request) || header.end > 1 || skipRows || skipFooter) return loadTable(table, request);

  const file: Scannable = {
    path,
    reopen,
    table,
    sample: grid.dataRows([layout.rows]),
    cells: (columns) => csvCells(path, layout, columns, request),
    read(copy, wanted) {
      const tokenizer = new Tokenizer(dialect, (line) => line > header.end && wanted(line));
      return grid.dataRows(tokenize(decode({ ...source, path: copy }), tokenizer));
    },
  };
  return (await scanTable(file, request)) ?? loadTable(table, request);
}

function csvCells(
  path: string,
  { dialect, header }: Layout,
  columns: PlannedColumn[],
  { declared }: LoadRequest,
): Cells {
  const cells = header.names.map((_, at) => `c${at}`);
  const from = readCsvSql(
    path,
    cells.map(() => 'VARCHAR'),
    {
      header: header.end > 0,
      delim: dialect.delimiter,
      quote: dialect.quote,
      escape: dialect.backslash ? '\\' : dialect.quote,
      allow_quoted_nulls: dialect.quotedEmptyIsNull,
    },
  );
  const planned = columns.map(({ from }) => `c${from}`);
  const texts = columns.filter(({ type }) => type === 'string' && dialect.trim).map(({ from }) => `c${from}`);
  const oddIf = [
    planned.map((cell) => `${cell} IS NULL`).join(' AND '),
    // The engine does not tell whether the spaces were inside quotes.
    ...texts.map((cell) => `prefix(${cell}, ' ') OR suffix(${cell}, ' ')`),
    // With no schema, the only columns left out are those that had no name and no value.
    ...cells.filter((cell) => !declared && !planned.includes(cell)).map((cell) => `${cell} IS NOT NULL`),
  ];
  // With one column the engine takes an empty line for a row.
  return { from: cells.length > 1 ? from : `(SELECT * FROM ${from} WHERE c0 IS NOT NULL)`, oddIf };
}
