import { strftimeFormat } from '../../schema/strftime-format.js';
import { choice } from '../arguments.js';
import type { Call, Expr } from './expr.js';
import { fn } from './node.js';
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
    return this.call((time) => `cast_to_type(date_trunc('${name}', ${time}), ${time})`);
  }
  /** A date stays a date. The amount may be negative. */
  add<O extends Operand>(amount: O, unit: Unit): Expr<N | NamesOf<O>, V | NullsOf<ValueOf<O>>> {
    const name = choice('add()', unit, UNITS);
    return this.call((time, count) => `cast_to_type(${time} + INTERVAL 1 ${name} * ${count}, ${time})`, amount);
  }
  /** The whole units that have passed since the other time. */
  since<O extends Operand>(other: O, unit: Unit): Expr<N | NamesOf<O>, bigint | NullsOf<V | ValueOf<O>>> {
    const name = choice('since()', unit, UNITS);
    return this.call((end, start) => `date_sub('${name}', CAST(${start} AS TIMESTAMP), ${end})`, other);
  }
  /** What the clocks of a time zone showed at that instant. */
  inZone(timezone: string): Expr<N, Date | NullsOf<V>> {
    return this.call((time, zone) => `timezone(${zone}, CAST(${time} AS TIMESTAMPTZ))`, timezone);
  }
  /** As text, spelled as in the format, such as `YYYY-MM`. */
  format(format: string): Expr<N, string | NullsOf<V>> {
    return this.call(fn('strftime'), strftimeFormat(format));
  }

  private part(name: string): Expr<N, number | NullsOf<V>> {
    return this.call((time) => `CAST(${name}(${time}) AS INTEGER)`);
  }
}
