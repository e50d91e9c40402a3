import { literal } from '../../postgres/bind-query.js';
import { kindOf } from '../../schema/column-type.js';
import type { Transfer } from './plan-transfer.js';

/** A condition for the rows from a value on, and for those that have no place in the order. An index can serve it. */
export function cursorFilter({ column, select, type, numeric }: Transfer, from: string): string {
  const { alias } = column;
  if (type === 'string' && !numeric) {
    const text = `(${select})::text`;
    // The engine orders text by its bytes in UTF-8. A server's encoding is sure to agree only about ASCII.
    const reaches = /[\u0080-\uffff]/.test(from)
      ? `convert_to(${text}, 'UTF8') >= convert_to(${literal(from)}, 'UTF8')`
      : `${text} collate "C" >= ${literal(from)}`;
    return `${reaches} or ${text} is null or ${text} collate "C" = ''`;
  }
  const lowest = ['float', 'temporal'].includes(kindOf(type)) ? ` or ${alias} = '-infinity'` : '';
  return `${alias} >= ${literal(from)} or ${alias} is null${lowest}`;
}
