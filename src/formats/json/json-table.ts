import { TidemarkError } from '../../support/errors.js';
import { checkColumnCount } from '../limits.js';
import type { Remark } from '../loaded-file.js';
import type { ReadOptions } from '../read-options.js';
import { decode, type Sample, type TextFile } from '../text/decode.js';
import { type Cell, show, type TextRow, type TextTable, textOf } from '../text/text-table.js';
import { type JsonText, splitLines, splitValues } from './split-values.js';
import { parseObject } from './syntax.js';

/** JSON objects as rows. Their keys become columns in the order in which they first appear. */
export function jsonTable(file: TextFile, sample: Sample, { format, rowsAt }: ReadOptions): TextTable {
  // No lines are no rows, but a JSON document has at least brackets.
  if (format !== 'jsonl' && sample.whole && sample.text.trim() === '') {
    throw new TidemarkError('it is empty: even a JSON file with no rows holds []. Check what wrote it.');
  }
  const byLine = rowsAt === undefined && hasRowPerLine(sample.text);
  const names: string[] = [];
  const places = new Map<string, number>();
  let last = { count: 0, cells: [] as Cell[] };

  const placeOf = (key: string): number => {
    const known = places.get(key);
    if (known !== undefined) return known;
    checkColumnCount(names.push(key.replaceAll('\0', '')));
    places.set(key, names.length - 1);
    return names.length - 1;
  };
  const toRow = ({ text, position }: JsonText): TextRow => {
    const cells: Cell[] = [];
    last = { count: last.count + 1, cells };
    const members = parseObject(text);
    if (!members) return { position, cells, problem: `${show(text.trim())} is not a JSON object` };
    for (const [key, cell] of members) {
      const at = placeOf(key);
      if (cells[at] !== undefined) return { position, cells, problem: `the key ${show(key)} appears twice` };
      cells[at] = cell;
    }
    return { position, cells };
  };

  return {
    names,
    unit: byLine ? 'line' : 'row',
    stringsAreText: true,
    async *batches() {
      last = { count: 0, cells: [] };
      const pieces = sample.whole ? [sample.text] : decode(file);
      for await (const texts of byLine ? splitLines(pieces) : splitValues(pieces, rowsAt)) yield texts.map(toRow);
    },
    remarks: () =>
      last.count === 1 && format !== 'jsonl' && rowsAt === undefined ? wrappedRows(names, last.cells) : [],
  };
}

/** Line by line, a broken row is one bad row and not the end of the file. */
function hasRowPerLine(sample: string): boolean {
  const [first = '', second = ''] = sample.trimStart().split(/[\r\n]+/, 2);
  return (
    parseObject(first) !== undefined ||
    (!/^\[|^\{\s*$/.test(first) && second[0] === '{' && parseObject(second) !== undefined)
  );
}

function wrappedRows(names: string[], cells: Cell[]): Remark[] {
  const key = names.find((_, at) => typeof cells[at] === 'object' && /^\[\s*\{/.test(textOf(cells[at])));
  return key
    ? [{ text: `it is read as one row. To read the rows under "${key}", set the rowsAt option to that key.` }]
    : [];
}
