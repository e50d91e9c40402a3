import { isNumeric, kindOf } from '../../schema/column-type.js';
import type { ColumnType } from '../../schema/spec.js';
import type { Family } from './model.js';

export function familyOf(type: ColumnType): Family {
  return isNumeric(type) ? 'number' : kindOf(type) === 'temporal' ? 'time' : 'text';
}

/** What a column holds, in words. Whole numbers one day and fractions the next are no change. */
export function contentOf(type: ColumnType): string {
  if (kindOf(type) === 'boolean') return 'true or false';
  if (kindOf(type) === 'nested') return 'lists or records';
  return { number: 'numbers', time: 'times', text: 'text' }[familyOf(type)];
}
