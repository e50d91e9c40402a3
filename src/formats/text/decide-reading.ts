import { isNumeric, kindOf } from '../../schema/column-type.js';
import { type ColumnType, WITHHELD } from '../../schema/spec.js';
import type { DecimalMark } from '../../schema/text/numbers.js';
import type { Spelling } from '../../schema/text/value-reader.js';
import type { Remark } from '../loaded-file.js';
import type { ColumnSurvey, Example } from './column-survey.js';
import { show } from './text-table.js';

/** How the cells of a column become values. */
export interface Reading extends Spelling {
  empty?: boolean;
  /** It is text only for want of evidence, which any further value may bring. */
  provisional?: boolean;
  /** A nested type that was inferred from the values, so that none needs checking. */
  fits?: boolean;
}

export interface Verdict {
  reading: Reading;
  /** Its text follows the column's name. */
  remark?: Remark;
}

interface FileHints {
  unit: string;
  delimiter?: string | undefined;
  /** From the options. */
  decimal?: DecimalMark | undefined;
  /** The mark that the file's other columns show. */
  usualDecimal?: DecimalMark | undefined;
  sensitive?: boolean;
}

const TEXT: Reading = { type: 'string' };
const PROVISIONAL: Reading = { type: 'string', provisional: true };

export function decideReading(survey: ColumnSurvey, ofFile: FileHints, settled?: ColumnType): Verdict {
  const hints = { ...ofFile, sensitive: survey.declared?.sensitive };
  const type = survey.declared?.type;
  if (type === undefined) return settle(infer(survey, hints), settled);
  if (isNumeric(type)) return declaredNumber(survey, type, hints);
  if (type === 'date' || type === 'timestamp') return readDates(survey, type, hints);
  // The engine casts text to the rarer types afterwards.
  return { reading: type === 'boolean' || kindOf(type) === 'nested' ? { type } : TEXT };
}

/** The decimal mark that a column's own values show, if it is a column of numbers. */
export function shownDecimal({ numbers, shortIntegers, values }: ColumnSurvey): DecimalMark | undefined {
  if (numbers['.'].count === numbers[','].count) return undefined;
  const mark = numbers['.'].count > numbers[','].count ? '.' : ',';
  return (numbers[mark].count + shortIntegers) * 2 > values ? mark : undefined;
}

function settle(own: Verdict, type: ColumnType | undefined): Verdict {
  if (type === undefined) return own;
  const isOverruled = type === 'string' && own.reading.type !== type;
  return isOverruled ? asText('is read as text, as it is in other files.') : { reading: { type } };
}

function infer(survey: ColumnSurvey, hints: FileHints): Verdict {
  const { values, dates, numbers, shortIntegers, examples } = survey;
  if (values === 0) return { reading: survey.nullWords > 0 ? PROVISIONAL : { ...TEXT, empty: true } };
  if (survey.booleans === values) return { reading: { type: 'boolean' } };
  if (survey.nested === values) return { reading: { type: survey.shape.type(), fits: !survey.shape.mixesNumbers() } };
  if (dates.certain + dates.either + dates['day-first'] + dates['month-first'] === values) {
    return readDates(survey, dates.times ? 'timestamp' : 'date', hints);
  }
  if (shortIntegers + Math.max(numbers['.'].count, numbers[','].count) === values) return inferNumber(survey, hints);
  // Codes such as zips are digits with and without leading zeros, and nobody wonders why they are text.
  if (!examples.text || survey.texts * 2 >= values || /^\d+$/.test(examples.text.text)) return { reading: TEXT };
  return asText(`is read as text because ${cite(examples.text, hints)}.`);
}

function inferNumber(survey: ColumnSurvey, hints: FileHints): Verdict {
  const decimal = chooseDecimal(survey, hints);
  if (!decimal) return decimalDoubt(survey, hints);
  const tally = survey.numbers[decimal];
  if (survey.shortIntegers + tally.count < survey.values) return { reading: TEXT };
  if (survey.shortIntegers === 0 && !tally.certain) return { reading: PROVISIONAL };
  if (decimal === ',' && !hints.decimal && hints.delimiter === ',' && survey.examples.comma) {
    // Between commas, "1,5" is as likely a list as a number.
    return asText(
      `is read as text. If ${show(survey.examples.comma.text)} is a number, set the decimal option to ",".`,
    );
  }
  if (survey.currencies.size > 1) return asText('is read as text, since its amounts are in several currencies.');
  if (tally.fractions && !tally.beyondFloat) return readNumbers(survey, 'float64', decimal);
  if (!tally.beyondInt64) return readNumbers(survey, 'int64', decimal);
  return asText('is read as text, since its numbers have too many digits for a number type.');
}

function declaredNumber(survey: ColumnSurvey, type: ColumnType, hints: FileHints): Verdict {
  const decimal = chooseDecimal(survey, hints);
  return decimal ? readNumbers(survey, type, decimal) : decimalDoubt(survey, hints);
}

function readNumbers({ currencies }: ColumnSurvey, type: ColumnType, decimal: DecimalMark): Verdict {
  const [currency] = currencies;
  // Amounts in several currencies must not be added up as if they were one.
  if (!currency || currencies.size > 1) return { reading: { type, decimal } };
  return {
    reading: { type, decimal, currency },
    remark: { text: `is read as numbers, without the ${currency} signs.` },
  };
}

function chooseDecimal({ numbers, examples }: ColumnSurvey, hints: FileHints): DecimalMark | undefined {
  if (hints.decimal) return hints.decimal;
  if (numbers['.'].count !== numbers[','].count) return numbers['.'].count > numbers[','].count ? '.' : ',';
  if (hints.usualDecimal) return hints.usualDecimal;
  if (!examples.twoWayNumber) return '.';
  // Those who write decimal commas separate fields with semicolons.
  if (hints.delimiter === ',') return '.';
  return hints.delimiter !== ';' && examples.twoWayNumber.text.includes('.') ? '.' : undefined;
}

function decimalDoubt({ examples }: ColumnSurvey, hints: FileHints): Verdict {
  const text =
    `is ambiguous: ${cite(examples.twoWayNumber, hints)}, and nothing shows whether that mark starts a fraction ` +
    'or separates thousands. Set the decimal option to "." or ",".';
  return { reading: TEXT, remark: { text, doubt: true } };
}

function readDates({ dates, examples, dateFormat }: ColumnSurvey, type: ColumnType, hints: FileHints): Verdict {
  const [dayFirst, monthFirst] = [dates['day-first'] > 0, dates['month-first'] > 0];
  if (dayFirst === monthFirst && examples.date) {
    const cause = dayFirst
      ? 'the column has dates in both orders'
      : 'nothing shows whether the day or the month is first';
    const text =
      `is ambiguous: ${cite(examples.date, hints)}, and ${cause}. ` +
      'Give the date format: set the dateFormat option to "DD/MM/YYYY" or "MM/DD/YYYY", with the separators of the file.';
    return { reading: TEXT, remark: { text, doubt: true } };
  }
  const reading: Reading = { type };
  if (dateFormat !== undefined) reading.format = dateFormat;
  if (dayFirst || monthFirst) reading.order = dayFirst ? 'day-first' : 'month-first';
  else if (dates.either > 0) reading.order = 'either';
  return dates.nanoseconds
    ? { reading, remark: { text: 'has times that were cut to whole microseconds.' } }
    : { reading };
}

function asText(text: string): Verdict {
  return { reading: TEXT, remark: { text } };
}

function cite(example: Example | undefined, { unit, sensitive }: FileHints): string {
  return `${unit} ${example?.position} holds ${sensitive ? WITHHELD : show(example?.text ?? '')}`;
}
