import { fitsInteger, isNumeric, kindOf } from '../../schema/column-type.js';
import type { ColumnSpec } from '../../schema/spec.js';
import {
  BY_ORDER,
  type DateOrder,
  dateSpellings,
  type Moment,
  parseMoment,
  YEAR_FIRST,
} from '../../schema/text/dates.js';
import {
  CURRENCY,
  type DecimalMark,
  fitsFloat,
  parseNumber,
  SHORT_FRACTION,
  SHORT_INTEGER,
  type SpelledNumber,
  wholeDigits,
} from '../../schema/text/numbers.js';
import { remember } from '../../schema/text/remember.js';
import { NULL_WORDS } from '../../schema/text/value-reader.js';
import { JsonShape } from './json-shape.js';
import type { Cell, Literal } from './text-table.js';

// After this many values that are plain text, and most of all values, the column is text and needs no more study.
const ENOUGH_TEXT = 100;

export interface Example {
  text: string;
  position: number;
}

/** The values that are numbers under one decimal mark. */
class NumberTally {
  count = 0;
  /** One of them can be nothing but a number. */
  certain = false;
  /** One is written with a point or an exponent, if only as 12.0. */
  fractions = false;
  beyondInt64 = false;
  beyondFloat = false;

  add({ text, doubtful }: SpelledNumber): void {
    this.count++;
    this.certain ||= !doubtful;
    this.beyondFloat ||= !fitsFloat(text);
    const digits = wholeDigits(text);
    this.fractions ||= digits !== text;
    this.beyondInt64 ||= digits === undefined || (digits.length > 18 && !fitsInteger(BigInt(digits), 'int64'));
  }
}

/** Counts how a column's values could be read. It decides nothing. */
export class ColumnSurvey {
  /** Without null words. */
  values = 0;
  nullWords = 0;
  booleans = 0;
  shortIntegers = 0;
  readonly numbers: Record<DecimalMark, NumberTally> = { '.': new NumberTally(), ',': new NumberTally() };
  readonly currencies = new Set<string>();
  readonly dates = { certain: 0, 'day-first': 0, 'month-first': 0, either: 0, times: false, nanoseconds: false };
  nested = 0;
  readonly shape = new JsonShape();
  texts = 0;
  /** The first value of each kind that a message may need to show. */
  readonly examples: Partial<Record<'text' | 'twoWayNumber' | 'comma' | 'date', Example>> = {};

  private readonly parseCertain: (text: string) => Moment | undefined;
  private readonly seeks: { numbers: boolean; dates: boolean };

  constructor(
    readonly declared: ColumnSpec | undefined,
    readonly dateFormat: string | undefined,
    private readonly stringsAreText: boolean,
  ) {
    this.seeks = {
      numbers: declared ? isNumeric(declared.type) : !stringsAreText,
      dates: !declared || kindOf(declared.type) === 'temporal',
    };
    const spellings = this.seeks.dates ? dateSpellings({ format: dateFormat, declared: declared !== undefined }) : [];
    this.parseCertain = remember((text) => parseMoment(text, spellings));
  }

  add(cell: Cell, position: number): void {
    if (cell === null || !(this.seeks.numbers || this.seeks.dates)) return;
    if (!this.declared && this.texts > ENOUGH_TEXT && this.texts * 2 > this.values) return;
    if (typeof cell !== 'string') {
      this.addLiteral(cell);
      return;
    }
    const text = cell.trim();
    if (NULL_WORDS.has(text)) {
      this.nullWords++;
      return;
    }
    this.values++;
    if (this.addSpelled(text, position)) return;
    this.texts++;
    this.examples.text ??= { text, position };
  }

  private addLiteral({ kind, text }: Literal): void {
    this.values++;
    if (kind === 'boolean') this.booleans++;
    if (kind === 'date') this.addMoment('certain', parseMoment(text, [YEAR_FIRST]));
    if (kind === 'number' && SHORT_INTEGER.test(text)) this.shortIntegers++;
    else if (kind === 'number') {
      this.numbers['.'].add({ text, doubtful: false });
      this.numbers[','].add({ text, doubtful: false });
    }
    if (kind !== 'nested') return;
    this.nested++;
    this.shape.add(JSON.parse(text));
  }

  private addSpelled(text: string, position: number): boolean {
    // A format such as YYYYMMDD makes dates of what would otherwise be numbers.
    if (this.dateFormat !== undefined && this.addDate(text, position)) return true;
    if (this.addNumber(text, position) || this.addDate(text, position)) return true;
    if (this.stringsAreText || !/^(?:true|false)$/i.test(text)) return false;
    this.booleans++;
    return true;
  }

  private addNumber(written: string, position: number): boolean {
    if (!this.seeks.numbers) return false;
    if (SHORT_INTEGER.test(written)) {
      this.shortIntegers++;
      return true;
    }
    if (SHORT_FRACTION.test(written)) {
      this.numbers['.'].add({ text: written, doubtful: false });
      return true;
    }
    const currency = CURRENCY.exec(written);
    const text = currency ? written.replace(CURRENCY, '$1') : written;
    const [point, comma] = [parseNumber(text, '.'), parseNumber(text, ',')];
    if (!point && !comma) return false;
    if (currency) this.currencies.add(currency[2] ?? currency[3] ?? '');
    if (point) this.numbers['.'].add(point);
    if (comma) this.numbers[','].add(comma);
    if (!point) this.examples.comma ??= { text, position };
    if (point && comma && point.text !== comma.text) this.examples.twoWayNumber ??= { text, position };
    return true;
  }

  private addDate(text: string, position: number): boolean {
    if (!this.seeks.dates) return false;
    if (this.addMoment('certain', this.parseCertain(text))) return true;
    if (this.dateFormat !== undefined) return false;
    const dayFirst = parseMoment(text, [BY_ORDER['day-first']]);
    const monthFirst = parseMoment(text, [BY_ORDER['month-first']]);
    if (dayFirst?.date !== monthFirst?.date) this.examples.date ??= { text, position };
    return this.addMoment(
      dayFirst && monthFirst ? 'either' : dayFirst ? 'day-first' : 'month-first',
      dayFirst ?? monthFirst,
    );
  }

  private addMoment(kind: 'certain' | DateOrder, moment: Moment | undefined): boolean {
    if (!moment) return false;
    this.dates[kind]++;
    if (moment.time === undefined) return true;
    this.dates.times = true;
    this.dates.nanoseconds ||= /[1-9]/.test(moment.time.slice(15));
    return true;
  }
}
