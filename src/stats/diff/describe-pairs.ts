import { getEngine } from '../../frame/engine.js';
import { plural } from '../../support/plural.js';
import type { Compared } from './model.js';

type Pair = Record<string, string | null>;

const MOST_ROWS = 10;
const MOST_CELLS = 12;
const LONGEST_VALUE = 80;

const WHERE = {
  changed: 'actual IS NOT NULL AND expected IS NOT NULL',
  missing: 'actual IS NULL',
  unexpected: 'expected IS NULL',
};

/** In words, a table of `unequalPairs`: counts first, then the first rows of each kind. */
export async function describePairs(pairs: string, columns: Compared[], key: Compared[]): Promise<string[]> {
  const engine = await getEngine();
  const byKind = Object.entries(WHERE).map(([kind, where]) => `count_if(${where}) AS ${kind}`);
  const byColumn = columns.map(({ alias }) => `count_if(changed_${alias}) AS ${alias}`);
  const [counts = {}] = await engine.rows(`SELECT ${[...byKind, ...byColumn]} FROM ${pairs}`);
  const lines = columns
    .filter(({ alias }) => counts[alias])
    .map(({ name, alias }) => `column "${name}" differs in ${plural(Number(counts[alias]), 'row')}`);

  for (const [kind, where] of Object.entries(WHERE)) {
    const count = Number(counts[kind] ?? 0);
    if (count === 0) continue;
    const first = await engine.rows<Pair>(
      `SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (FROM ${pairs} WHERE ${where} ORDER BY expected, actual LIMIT ${MOST_ROWS})`,
    );
    const side = kind === 'missing' ? 'expected' : 'actual';
    const shown = first.map((pair) => (kind === 'changed' ? changes(pair, columns, key) : cells(pair, side, columns)));
    if (count > MOST_ROWS) shown.push(`and ${count - MOST_ROWS} more`);
    lines.push(`${plural(count, 'row')} ${kind}:`, ...shown.map((line) => `  ${line}`));
  }
  return lines;
}

function changes(pair: Pair, columns: Compared[], key: Compared[]): string {
  const changed = columns
    .filter(({ alias }) => pair[`changed_${alias}`] === 'true')
    .map((column) => {
      const [found = null, sought = null] = [pair[`actual_${column.alias}`], pair[`expected_${column.alias}`]];
      const from = commonStart(found ?? '', sought ?? '');
      return `${column.name} is ${show(found, column, from)}, expected ${show(sought, column, from)}`;
    });
  const row = key.length > 0 ? cells(pair, 'expected', key) : `row ${pair.expected}`;
  return `${row}: ${atMost(changed).join('; ')}`;
}

function cells(pair: Pair, side: 'actual' | 'expected', columns: Compared[]): string {
  return atMost(columns.map((each) => `${each.name}=${show(pair[`${side}_${each.alias}`] ?? null, each)}`)).join(', ');
}

function atMost(parts: string[]): string[] {
  return parts.length > MOST_CELLS ? [...parts.slice(0, MOST_CELLS), '…'] : parts;
}

/** How much to cut from the start of two long values so that their difference shows. */
function commonStart(a: string, b: string): number {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return same < LONGEST_VALUE ? 0 : same - LONGEST_VALUE / 4;
}

function show(value: string | null, { isText }: Compared, from = 0): string {
  if (value === null) return 'null';
  const end = from + LONGEST_VALUE;
  const part = `${from > 0 ? '…' : ''}${value.slice(from, end)}${value.length > end ? '…' : ''}`;
  return isText || /\p{Cc}/u.test(part) ? JSON.stringify(part) : part;
}
