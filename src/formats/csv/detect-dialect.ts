import { TidemarkError } from '../../support/errors.js';
import type { LoadRequest, Remark } from '../loaded-file.js';
import type { Sample } from '../text/decode.js';
import { findHeader, type Header, isBlank, isComment, looksLikeData } from '../text/find-header.js';
import { show, type TextRow } from '../text/text-table.js';
import { explainOneColumn } from './explain-one-column.js';
import { type Dialect, Tokenizer } from './tokenizer.js';

// Rarer in text comes first, and wins a tie.
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 200;

export interface Layout {
  dialect: Dialect;
  header: Header;
  /** The first rows, with the header and what is above it. */
  rows: TextRow[];
}

interface Candidate extends Layout {
  score: number;
}

/** Reads the start of a CSV file in each dialect that it may have, and takes the one whose rows fit their header best. */
export function detectDialect(sample: Sample, request: LoadRequest): Layout {
  const { options } = request;
  const hint = /^"?sep=(.)"?[\r\n]/i.exec(sample.text)?.[1];
  const given = options.delimiter ?? hint ?? (options.format === 'tsv' ? '\t' : undefined);
  const errors: unknown[] = [];
  const attempt = (delimiter: string): Candidate[] =>
    (mayEscapeWithBackslash(sample.text) ? [false, true] : [false]).flatMap((backslash) => {
      try {
        return tryDialect(sample, { delimiter, backslash, skipFirstLine: hint !== undefined }, request) ?? [];
      } catch (error) {
        if (!(error instanceof TidemarkError)) throw error;
        errors.push(error);
        return [];
      }
    });

  const present = DELIMITERS.filter((delimiter) => sample.text.includes(delimiter));
  const candidates = (given ? [given] : present)
    .flatMap(attempt)
    .filter(({ header }) => given || header.names.length > 1)
    .sort((a, b) => b.score - a.score);
  const [best, ...others] = candidates;
  // A dialect that fits badly is no reason to pass over broken quotes in another.
  const fitsBadly = best?.header.remarks.some(({ doubt }) => doubt);
  if (best && !(errors.length > 0 && (fitsBadly || best.score <= 0))) {
    // A few values with commas in them make what is above them look like titles.
    const mayBeOneColumn = fitsBadly && !given && best.rows[0]?.cells.length === 1;
    const cause = mayBeOneColumn ? explainOneColumn(sample.text, options.skipRows ?? 0) : undefined;
    return withRemark(best, cause ? { text: cause, doubt: true } : doubtOfDelimiter(best, others));
  }
  if (errors.length > 0) throw errors[0];

  // With one column, the delimiter only has to be something that the rows do not hold.
  const [single] = given ? [] : attempt(DELIMITERS.find((delimiter) => !present.includes(delimiter)) ?? '\x1f');
  if (single) {
    const cause = explainOneColumn(sample.text, Math.max(0, single.header.end - 1));
    // The cause is worth more than the error about missing columns that would follow.
    const doubt = (request.declared?.length ?? 0) > 1 && single.header.matches === 0;
    return withRemark(single, cause ? { text: cause, doubt } : undefined);
  }
  if (errors.length > 0) throw errors[0];
  if (sample.whole && !options.skipRows) {
    throw new TidemarkError('it is empty: even a file with no rows needs a header. Check what wrote it.');
  }
  throw new TidemarkError(
    `there is no header in its first ${sample.text.length} characters. Check its line ends and the skipRows option.`,
  );
}

/** Not if quotes are also doubled inside a field: `\"` is then a backslash that happens to stand before a quote. */
function mayEscapeWithBackslash(text: string): boolean {
  return text.includes('\\"') && !/[^\\",;|\t\r\n ]""/.test(text);
}

function tryDialect(
  { text, whole }: Sample,
  { delimiter, backslash, skipFirstLine }: { delimiter: string; backslash: boolean; skipFirstLine: boolean },
  request: LoadRequest,
): Candidate | undefined {
  const { quote = '"', trim = true, skipRows = 0 } = request.options;
  const dialect = { delimiter, quote, backslash, trim, quotedEmptyIsNull: true };
  let taken = 0;
  const wanted = (line: number): boolean => line > Math.max(skipRows, Number(skipFirstLine)) && taken++ < SAMPLE_ROWS;
  const rows = new Tokenizer(dialect, wanted).push(text, whole);
  const lineAt = (position: number): string => text.split(/\r\n?|\n/, position)[position - 1] ?? '';
  const header = findHeader(rows, request, ({ position }) => lineAt(position).includes(`${delimiter} `));
  if (!header) return undefined;
  const headerLine = lineAt(header.end);
  header.end = Math.max(header.end, Number(skipFirstLine));
  dialect.quotedEmptyIsNull = header.names.length > 1 && headerLine.startsWith(quote) && headerLine.endsWith(quote);
  return { dialect, header, rows, score: score(rows, header) };
}

function score(rows: TextRow[], { names, end, matches, remarks }: Header): number {
  const fit = ({ cells, problem }: TextRow): number => {
    if (problem) return 0;
    const isShort = cells.length > 1 && cells.length < names.length;
    const whole = cells.length === names.length ? 1 : isShort ? 0.5 : 0;
    // A quote that is left in a cell suggests that its field was cut at the wrong place.
    return cells.some((cell) => typeof cell === 'string' && cell.startsWith('"')) ? whole * 0.8 : whole;
  };
  // Skipping a row costs as much as not fitting it, or any row could pass for a header.
  const others = rows.filter((row) => row.position !== end && !isBlank(row) && !isComment(row));
  const fits = others.map((row) => (row.position > end ? fit(row) : 0));
  const share = fits.length > 0 ? fits.reduce((sum, each) => sum + each) / fits.length : 1;
  const named = { position: end, cells: names };
  return matches + share - 0.3 * remarks.length - (looksLikeData(named) ? 0.3 : 0) - (1 - fit(named));
}

function doubtOfDelimiter(best: Candidate, others: Candidate[]): Remark | undefined {
  const { delimiter } = best.dialect;
  const rival = others.find((other) => other.score === best.score && other.dialect.delimiter !== delimiter);
  if (!rival || delimiter === '\t') return undefined;
  return {
    text: `its fields could be separated by ${show(delimiter)} or by ${show(rival.dialect.delimiter)}. Set the delimiter option.`,
    doubt: true,
  };
}

function withRemark(layout: Layout, remark: Remark | undefined): Layout {
  return remark ? { ...layout, header: { ...layout.header, remarks: [remark, ...layout.header.remarks] } } : layout;
}
