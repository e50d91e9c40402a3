import { quoteValue } from '../../schema/quote.js';
import { checkWrittenFormat, partsOf, strftimeFormat } from '../../schema/text/date-format.js';
import { choice, refuseExtraArguments } from '../arguments.js';
import { cast } from '../values/cast.js';
import { sharing, type Term } from '../values/term.js';
import { clockAt, instantOf, offsetOf, onClock } from '../values/zone.js';
import type { Call, Expr } from './expr.js';
import type { NamesOf, NullsOf, Operand, ValueOf } from './types.js';

const UNITS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'] as const;
type Unit = (typeof UNITS)[number];

/** The functions under `col('x').dt`, for dates and timestamps. They work in UTC: see `inZone`. */
export class DateFunctions<N, V> {
  constructor(private readonly call: Call) {}

  year(): Expr<N, number | NullsOf<V>> {
    return this.part('year');
  }
  quarter(): Expr<N, number | NullsOf<V>> {
    return this.part('quarter');
  }
  month(): Expr<N, number | NullsOf<V>> {
    return this.part('month');
  }
  /** The ISO week of the year. */
  week(): Expr<N, number | NullsOf<V>> {
    return this.part('week');
  }
  day(): Expr<N, number | NullsOf<V>> {
    return this.part('day');
  }
  /** Monday is 1, Sunday 7. */
  weekday(): Expr<N, number | NullsOf<V>> {
    return this.part('isodow');
  }
  hour(): Expr<N, number | NullsOf<V>> {
    return this.part('hour');
  }
  minute(): Expr<N, number | NullsOf<V>> {
    return this.part('minute');
  }
  second(): Expr<N, number | NullsOf<V>> {
    return this.part('second');
  }
  /** The start of the unit. A date stays a date, and weeks start on Monday. */
  truncate(unit: Unit): Expr<N, V> {
    const name = choice('truncate()', unit, UNITS);
    return this.call(
      sharing((given) => {
        const time = asTime(given);
        return movedTo(`date_trunc('${name}', ${time.sql})`, time);
      }),
    );
  }
  /** A date stays a date. The amount may be negative. */
  add<O extends Operand>(amount: O, unit: Unit): Expr<N | NamesOf<O>, V | NullsOf<ValueOf<O>>> {
    const name = choice('add()', unit, UNITS);
    return this.call(
      sharing((given, count) => {
        const time = asTime(given);
        const later = `${time.sql} + INTERVAL 1 ${name} * ${count.sql}`;
        // The engine adds in microseconds.
        const nanoseconds = `make_timestamp_ns(epoch_ns(${later}) + epoch_ns(${time.sql}) % 1000)`;
        return movedTo(time.type === 'timestamp_ns' ? nanoseconds : later, time);
      }),
      amount,
    );
  }
  /** The whole units that have passed since the other time. */
  since<O extends Operand>(other: O, unit: Unit): Expr<N | NamesOf<O>, bigint | NullsOf<V | ValueOf<O>>> {
    const name = choice('since()', unit, UNITS);
    return this.call(
      (end, start) => ({
        sql: `date_sub('${name}', CAST(${asTime(onClock(start, end.zone)).sql} AS TIMESTAMP), ${asTime(end).sql})`,
        type: 'int64',
      }),
      other,
    );
  }
  /** What the clocks of a time zone showed at that instant. */
  inZone(timezone: string): Expr<N, Date | NullsOf<V>> {
    return this.call((time, { sql: name }) => {
      const origin = instantOf(asTime(time));
      return { sql: clockAt(origin, name), type: 'timestamp', zone: { name, origin } };
    }, timezone);
  }
  /** As text, spelled as in the format, such as `YYYY-MM`. */
  format(format: string): Expr<N, string | NullsOf<V>> {
    checkWrittenFormat(format);
    return this.call(sharing((time) => ({ sql: formatted(asTime(time), format), type: 'string' })));
  }

  private part(name: string): Expr<N, number | NullsOf<V>> {
    return this.call((time) => ({ sql: `CAST(${name}(${asTime(time).sql}) AS INTEGER)`, type: 'int32' }));
  }
}

refuseExtraArguments(DateFunctions);

function asTime(term: Term): Term {
  return term.type === 'string' ? { sql: cast(term.sql, 'string', 'timestamp'), type: 'timestamp' } : term;
}

/** Another time of the same type and zone. */
function movedTo(sql: string, time: Term): Term {
  const zone = time.zone && { ...time.zone, isMoved: true };
  return { sql: `cast_to_type(${sql}, ${time.sql})`, type: time.type, zone };
}

function formatted(time: Term, format: string): string {
  const write = (part: string): string => `strftime(${time.sql}, ${quoteValue(strftimeFormat(part))})`;
  const parts = partsOf(format);
  if (!time.zone || !parts.includes('Z')) return write(format);
  const offset = `list_transform([${offsetOf(time)}], lambda seconds:
    printf('%s%02d:%02d', if(seconds < 0, '-', '+'), abs(seconds) // 3600, abs(seconds) // 60 % 60))[1]`;
  return parts.map((part) => (part === 'Z' ? offset : write(part))).join(' || ');
}
