import { show } from '../text/text-table.js';

const SAMPLE_LINES = 200;
const WIDE_GAP = /\S {2,}\S/;
// Codes such as ABC-123 have one length too.
const SHORTEST_RECORD = 16;
const RARE_DELIMITERS = ['\x01', '\x1f', '^', '~', '¦', ':', ' '];

/** Why text with none of the usual delimiters may hold several columns all the same. It starts below line `after`. */
export function explainOneColumn(text: string, after: number): string | undefined {
  const lines = text
    .split(/\r\n?|\n/, after + SAMPLE_LINES)
    .slice(after, -1)
    .filter((line) => line.trim() !== '');
  if (lines.length < 2) return undefined;
  if (haveFixedWidth(lines)) {
    return (
      'its columns seem to have a fixed width, and such columns are not split. Ask for CSV, or cut the lines in the job. ' +
      'If each line is one value, set the delimiter option to a character that the file lacks.'
    );
  }
  const delimiter = RARE_DELIMITERS.find((character) => {
    const counts = new Set(lines.map((line) => line.trim().split(character).length));
    // Names and times have one space or colon.
    return counts.size === 1 && Math.min(...counts) > (/[ :]/.test(character) ? 2 : 1);
  });
  return delimiter && `it is read as one column. If ${show(delimiter)} separates its fields, set the delimiter option.`;
}

function haveFixedWidth(lines: string[]): boolean {
  const [first = ''] = lines;
  if (lines.length > 2 && first.length >= SHORTEST_RECORD && lines.every(({ length }) => length === first.length)) {
    return true;
  }
  const gapped = lines.filter((line) => WIDE_GAP.test(line)).length;
  const gaps = [...first.matchAll(/(?<=\S) +(?=\S)/g)].flatMap(({ index, 0: gap }) => [index, index + gap.length - 1]);
  return gapped * 2 > lines.length || (gapped > 0 && gaps.some((at) => lines.every((line) => line[at] === ' ')));
}
