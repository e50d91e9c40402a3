import { decimalDigits } from './column-type.js';
import type { ColumnType } from './spec.js';

const WIDER: Record<ColumnType, ColumnType[]> = {
  int8: ['int16'],
  int16: ['int32'],
  int32: ['int64'],
  int64: ['int128', 'float64'],
  uint8: ['uint16', 'int16'],
  uint16: ['uint32', 'int32'],
  uint32: ['uint64', 'int64'],
  uint64: ['int128'],
  float32: ['float64'],
  date: ['timestamp'],
  timestamp: ['timestamp_ns'],
};

/** Whether a value of one type is a value of the other too. An int64 is a float64 only up to 2^53: check the values. */
export function widens(from: ColumnType, to: ColumnType): boolean {
  if (from === to) return true;
  const [narrow, wide] = [decimalDigits(from), decimalDigits(to)];
  if (narrow && wide) return wide.whole >= narrow.whole && wide.fraction >= narrow.fraction;
  return WIDER[from]?.some((next) => widens(next, to)) ?? false;
}
