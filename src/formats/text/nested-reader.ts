import { fieldsOf, itemTypeOf } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import { parseArray, parseObject } from '../json/syntax.js';
import { type Cell, textOf } from './text-table.js';

/** Gives JSON that the engine reads exactly, or undefined if any part of the cell does not fit. */
type JsonReader = (cell: Cell) => string | undefined;

/** For a declared list or struct. A field that is missing is null, and one that was not declared is left out. */
export function nestedReader(type: ColumnType, leafReader: (type: ColumnType) => JsonReader): JsonReader {
  const item = itemTypeOf(type);
  if (item) {
    const read = nestedReader(item, leafReader);
    return (cell) => (cell === null ? 'null' : enclose('[', parseArray(textOf(cell))?.map(read), ']'));
  }
  const fields = fieldsOf(type)?.map((field) => ({ name: field.name, read: nestedReader(field.type, leafReader) }));
  if (!fields) return leafReader(type);
  return (cell) => {
    if (cell === null) return 'null';
    const members = parseObject(textOf(cell));
    if (!members) return undefined;
    const cells = new Map(members);
    const parts = fields.map(({ name, read }) => {
      const value = read(cells.get(name) ?? null);
      return value && `${JSON.stringify(name)}:${value}`;
    });
    return enclose('{', parts, '}');
  };
}

function enclose(open: string, parts: (string | undefined)[] | undefined, close: string): string | undefined {
  return parts && !parts.includes(undefined) ? open + parts.join(',') + close : undefined;
}
