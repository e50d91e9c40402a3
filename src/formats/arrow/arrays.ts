import { damaged } from './fault.js';
import type { Field } from './field.js';
import type { Batch, Region } from './message.js';

/** One field's part of a batch. */
export interface ArrowArray {
  field: Field;
  length: number;
  nulls: number;
  /** Absent if no value is null. */
  validity?: Region;
  buffers: Region[];
  children: ArrowArray[];
}

/** Deals a batch's nodes and buffers out to its fields, and checks that they come out even. */
export function arraysOf(fields: Field[], batch: Batch): ArrowArray[] {
  const nodes = batch.nodes.values();
  const buffers = batch.buffers.values();
  const variadicCounts = batch.variadicCounts.values();

  const deal = (field: Field): ArrowArray => {
    const { length, nulls } = next(nodes);
    if (nulls > length) throw damaged(`column "${field.name}" claims ${nulls} nulls among ${length} values`);
    const hasValidity = field.kind === 'union' ? batch.legacyUnions : !['null', 'run-end'].includes(field.kind);
    const validity = hasValidity ? next(buffers) : undefined;
    const own: Region[] = [];
    // Some writers leave the counts out when no view points into a buffer.
    const variadic = field.kind === 'view' ? (variadicCounts.next().value ?? 0) : 0;
    for (let left = bufferCount(field) + variadic; left > 0; left--) own.push(next(buffers));
    const children = field.children.map(deal);
    return { field, length, nulls, validity: nulls > 0 ? validity : undefined, buffers: own, children };
  };

  const arrays = fields.map(deal);
  if (!nodes.next().done) throw damaged('a batch has more columns than the schema');
  const uneven = arrays.find(({ length }) => length !== batch.rows);
  if (uneven) throw damaged(`column "${uneven.field.name}" has ${uneven.length} values in a batch of ${batch.rows}`);
  return arrays;
}

export function emptyArray(field: Field): ArrowArray {
  return { field, length: 0, nulls: 0, buffers: [], children: field.children.map(emptyArray) };
}

function next<T>(parts: Iterator<T>): T {
  const part = parts.next();
  if (part.done) throw damaged('a batch has fewer columns or buffers than the schema needs');
  return part.value;
}

function bufferCount(field: Field): number {
  switch (field.kind) {
    case 'null':
    case 'struct':
    case 'fixed-list':
    case 'run-end':
      return 0;
    case 'bytes':
    case 'list-view':
      return 2;
    case 'union':
      return field.dense ? 2 : 1;
    default:
      return 1;
  }
}
