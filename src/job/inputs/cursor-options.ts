import { z } from 'zod';
import { parseDuration } from '../../support/duration.js';
import { UsageError } from '../../support/errors.js';
import { duration } from '../options.js';
import { text } from './shapes.js';

export interface CursorOptions {
  /** A column that only grows, such as `updated_at`. Each run reads on from the highest value that it had. */
  cursor?: string;
  /** How far below that value a row may still turn up: a duration, or a number if the cursor is one. */
  lookback?: string | number;
}

export interface Cursor {
  column: string;
  /** Milliseconds for a time. */
  lookback?: { of: 'time' | 'number'; amount: number };
}

export const cursorShape = {
  cursor: text.optional(),
  lookback: z.union([duration, z.int().min(0)], 'expected a duration such as "10m", or a whole number').optional(),
};

export function resolveCursor({ cursor: column, lookback }: CursorOptions): Cursor | undefined {
  if (column === undefined && lookback !== undefined)
    throw new UsageError("lookback needs a cursor. Name the column that grows, as in cursor: 'updated_at'.");
  if (column === undefined) return undefined;
  if (lookback === undefined) return { column };
  if (typeof lookback === 'number') return { column, lookback: { of: 'number', amount: lookback } };
  return { column, lookback: { of: 'time', amount: parseDuration(lookback) } };
}
