import type { Position } from '../../../datasets/cursor-state.js';
import type { LoadedColumn } from '../../../formats/loaded-file.js';
import { exactCast } from '../../../frame/values/exact-cast.js';
import type { Cursor } from '../../../job/inputs/cursor-options.js';
import { isNumeric, kindOf, sameKind, toSqlType } from '../../../schema/column-type.js';
import { commonType } from '../../../schema/common-type.js';
import { quoteValue } from '../../../schema/quote.js';
import type { ColumnType } from '../../../schema/spec.js';
import { PermanentError } from '../../../support/errors.js';

const SPELLINGS: Record<string, string> = {
  timestamp: '%Y-%m-%dT%H:%M:%S.%fZ',
  timestamp_ns: '%Y-%m-%dT%H:%M:%S.%nZ',
};

/** SQL for a cursor's values, in a type that holds both today's and the stored ones. */
export class CursorOrder {
  constructor(readonly type: ColumnType) {}

  /** A row's place in the order. It has none if its value is null, empty, infinite or not a number. */
  placeOf(value: string, from: ColumnType): string {
    const typed = exactCast(value, from, { type: this.type }).value;
    if (this.type === 'string') return `nullif(${typed}, '')`;
    return ['float', 'temporal'].includes(kindOf(this.type)) ? `CASE WHEN isfinite(${typed}) THEN ${typed} END` : typed;
  }

  /** Null for the value of a former cursor that had another type. */
  literal(text: string | undefined): string {
    return `TRY_CAST(${quoteValue(text ?? null)} AS ${toSqlType(this.type)})`;
  }

  text(place: string): string {
    const spelling = SPELLINGS[this.type];
    return spelling ? `strftime(${place}, '${spelling}')` : `CAST(${place} AS VARCHAR)`;
  }

  /** Null if the type has no such value. */
  less(place: string, { lookback }: Cursor): string {
    if (!lookback) return place;
    const amount = lookback.of === 'time' ? `to_milliseconds(${lookback.amount})` : lookback.amount;
    return `TRY(CAST(${place} - ${amount} AS ${toSqlType(this.type)}))`;
  }

  /** Whether a place is at or above a value, or is none. With no value, every place is. */
  reaches(place: string, from: string | undefined): string {
    return `(${place} >= ${this.literal(from)}) IS NOT FALSE`;
  }
}

/** The type in which a column's values are compared with the stored ones. Undefined until there has been a value. */
export function cursorType(cursor: Cursor, column: LoadedColumn | undefined, stored: Position, job: string) {
  if (!column || column.empty) return stored.type;
  const type = column.type === 'uuid' ? 'string' : column.type;
  const subject = `the cursor "${cursor.column}" is of type ${column.type}`;
  const family = isNumeric(type) ? 'number' : kindOf(type) === 'temporal' ? 'time' : undefined;
  if (!family && type !== 'string')
    throw new PermanentError(`${subject}. Choose a column of times, numbers or text that only grows.`);
  if (stored.type && !sameKind(stored.type, type)) {
    throw new PermanentError(
      `${subject}, but it was ${stored.type}. If some values are bad, declare its type in a schema, which rejects ` +
        `them. If the change is meant, start again with "tidemark run ${job} --full".`,
    );
  }
  if (cursor.lookback && cursor.lookback.of !== family) {
    const remedies = { time: 'Write it as a duration, such as "10m".', number: 'Write it as a number, such as 1000.' };
    const remedy = family ? remedies[family] : 'Give the column a type of time or number.';
    throw new PermanentError(`${subject}, which this lookback does not suit. ${remedy}`);
  }
  return commonType(stored.type ?? type, type);
}
