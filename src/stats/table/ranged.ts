import type { Neighbours, RangedEntry } from './model.js';
import { namesNoQuantity } from './roles.js';

const always = (): boolean => true;

function isQuantity(column: string, of: Neighbours): boolean {
  const [min = 0, max = 0, count = 0] = ['min', 'max', 'count'].map(of);
  const isSequence = count >= 20 && max - min + 1 === count;
  return !isSequence && !namesNoQuantity(column);
}

export const RANGED: RangedEntry[] = [
  { measure: 'records_read', kind: 'count', watched: always },
  { measure: 'records_rejected', kind: 'count' },
  { measure: 'records_processed', kind: 'count' },
  { measure: 'records_written', kind: 'count', watched: always },
  {
    measure: 'reject_rate',
    kind: 'rate',
    watched: always,
    sample: (of) => ({ rows: of('records_read') || undefined }),
  },
  { measure: 'count', kind: 'count', ofColumn: ({ count }) => count },
  { measure: 'nulls', kind: 'count', ofColumn: ({ nulls }) => nulls },
  {
    measure: 'mean',
    kind: 'mean',
    ofColumn: ({ mean }) => mean,
    watched: isQuantity,
    sample: (of) => ({ rows: of('count') || undefined, stddev: of('stddev'), least: of('min') }),
    revealing: true,
  },
  { measure: 'stddev', kind: 'other', ofColumn: ({ stddev }) => stddev, revealing: true },
  { measure: 'min', kind: 'other', ofColumn: ({ min }) => min, revealing: true },
  { measure: 'max', kind: 'other', ofColumn: ({ max }) => max, revealing: true },
  { measure: 'outliers', kind: 'count', ofColumn: ({ outliers }) => outliers },
  {
    measure: 'null_rate',
    kind: 'rate',
    ofColumn: ({ nulls }, rows) => nulls / rows,
    watched: always,
    sample: (of) => ({ rows: (of('count') ?? 0) + (of('nulls') ?? 0) || undefined }),
  },
  {
    measure: 'non_finite_rate',
    kind: 'rate',
    ofColumn: ({ type, count, nonFinite = 0 }) => (type?.startsWith('float') ? nonFinite / count : undefined),
    watched: always,
    sample: (of) => ({ rows: of('count') || undefined }),
  },
];
