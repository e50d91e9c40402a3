import { isNumeric } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import { TidemarkError } from '../../support/errors.js';
import type { LoadedFile, LoadRequest } from '../loaded-file.js';
import { scanTable, suitsScan } from '../scan/scan-table.js';
import type { Cells, Scannable } from '../scan/scannable.js';
import { decode, type TextSource } from '../text/decode.js';
import { loadTable } from '../text/load-table.js';
import { literalPath } from '../text/read-csv-sql.js';
import type { PlannedColumn } from '../text/table-survey.js';
import type { TextTable } from '../text/text-table.js';
import { JsonRows } from './json-rows.js';
import { splitLines, splitValues } from './split-values.js';
import { parseObject, skipSpace } from './syntax.js';

export async function loadJson(
  source: TextSource,
  format: 'json' | 'jsonl',
  request: LoadRequest,
): Promise<LoadedFile> {
  const { sample, path, reopen } = source;
  const { rowsAt } = request.options;
  // No lines are no rows, but a JSON document has at least brackets.
  if (format === 'json' && sample.whole && skipSpace(sample.text, 0) === sample.text.length) {
    throw new TidemarkError('it is empty: even a JSON file with no rows holds []. Check what wrote it.');
  }
  const byLine = rowsAt === undefined && hasRowPerLine(sample.text);
  const rows = new JsonRows(request.declared?.some(({ sensitive }) => sensitive));
  const table: TextTable = {
    names: rows.names,
    unit: byLine ? 'line' : 'row',
    stringsAreText: true,
    batches() {
      const pieces = sample.whole ? [sample.text] : decode(source);
      return rows.parse(byLine ? splitLines(pieces) : splitValues(pieces, rowsAt));
    },
    remarks: () => (format === 'json' && rowsAt === undefined ? rows.remarks() : []),
  };
  if (!byLine || !suitsScan(source, request)) return loadTable(table, request);

  const file: Scannable = {
    path,
    reopen,
    table,
    sample: rows.parse(splitLines([sample.text.slice(0, sample.text.lastIndexOf('\n') + 1)])),
    cells: (columns) => jsonCells(path, rows.names, columns, request),
    read: (copy, wanted) => rows.parse(splitLines(decode({ ...source, path: copy }), wanted)),
  };
  return (await scanTable(file, request)) ?? loadTable(table, request);
}

/** Line by line, a broken row is one bad row and not the end of the file. */
function hasRowPerLine(sample: string): boolean {
  const [first = '', second = ''] = sample.slice(skipSpace(sample, 0)).split(/[\r\n]+/, 2);
  if (parseObject(first)) return true;
  return !/^\[|^\{\s*$/.test(first) && second[0] === '{' && parseObject(second) !== undefined;
}

function jsonCells(
  path: string,
  names: string[],
  columns: PlannedColumn[],
  { declared }: LoadRequest,
): Cells | undefined {
  // The engine would take a long decimal through a float.
  if (columns.some(({ type }) => Number(/^decimal\((\d+)/.exec(type)?.[1]) > 15)) return undefined;
  const pointers = quoteValue(names.map((name) => `/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`));
  const lines = `read_ndjson_objects(${literalPath(path)}, ignore_errors = true, compression = 'uncompressed', hive_partitioning = false)`;
  const parsed = `SELECT json_extract_string(json, ${pointers}) AS texts, json_type(json, ${pointers}) AS kinds,
    len(json_keys(json)) AS members FROM ${lines}`;
  const cells = columns.map(({ from }) => `texts[${from + 1}] AS c${from}`);
  const wrongKind = columns.map(({ from, type }) => {
    const kind = `kinds[${from + 1}]`;
    if (isNumeric(type) || type === 'boolean') return declared ? 'FALSE' : `${kind} = 'VARCHAR'`;
    return `${kind} NOT IN ('VARCHAR', 'NULL')`;
  });
  // A broken line, another kind of value, or a key that is new or repeated.
  const strange = 'coalesce(members, 0) = 0 OR members <> list_count(kinds)';
  return { from: `(SELECT ${cells.join(', ')}, kinds, members FROM (${parsed}))`, oddIf: [strange, ...wrongKind] };
}
