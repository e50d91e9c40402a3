import { isNumeric, kindOf } from '../../schema/column-type.js';
import {
  NULL_WORDS,
  numberFitter,
  type Refusal,
  type ValueReader,
  valueReader,
} from '../../schema/text/value-reader.js';
import type { Reading } from './decide-reading.js';
import { nestedReader } from './nested-reader.js';
import { type Cell, textOf } from './text-table.js';

/** Gives the value in the spelling that the engine reads exactly. */
export type CellReader = (cell: Cell) => string | null | Refusal;

export function cellReader(reading: Reading): CellReader {
  const { type } = reading;
  const read = kindOf(type) === 'nested' ? listOrStructReader(reading) : valueReader(reading);
  if (!read) return (cell) => (cell === null ? null : textOf(cell));
  // A cell whose file says what it is has the standard spelling, whatever the column's text has.
  const readNumber = isNumeric(type) ? numberFitter(type) : read;
  const readDate = valueReader({ type }) ?? read;
  return (cell) => {
    if (cell === null) return null;
    if (typeof cell !== 'string') {
      return (cell.kind === 'number' ? readNumber : cell.kind === 'date' ? readDate : read)(cell.text);
    }
    const text = cell.trim();
    return NULL_WORDS.has(text) ? null : read(text);
  };
}

function listOrStructReader({ type, fits }: Reading): ValueReader {
  if (fits) return (text) => text;
  const read = nestedReader(type, (leafType) => {
    const readLeaf = cellReader({ type: leafType, decimal: '.' });
    return (cell) => {
      const value = readLeaf(cell);
      return value === null || typeof value === 'string' ? JSON.stringify(value) : undefined;
    };
  });
  return (text) => read(text) ?? { because: `does not fit ${type}` };
}
