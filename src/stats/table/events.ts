import { quoted } from '../../support/quoted.js';
import { teaches } from '../deliveries/history.js';
import { type PastDelivery, type Portrait, WHOLE } from '../deliveries/model.js';
import { showTime } from '../deliveries/words.js';
import type { EventEntry, Happened } from './model.js';

const USUAL_SHARE = 0.1;
/** Deliveries this small can be alike by chance. */
export const FEW_ROWS = 10;

/** Whether it is normal for this input to bring the same rows again. */
export function repeatsAreUsual(past: PastDelivery[], { rows }: Portrait): boolean {
  const learned = past.filter((each) => teaches(each, WHOLE));
  const repeats = learned.reduce((sum, each) => sum + each.repeats, 0);
  const isAccepted = learned.some((each) => each.repeats > 0 && each.decision === 'accepted');
  return isAccepted || repeats > (rows < FEW_ROWS ? 0 : USUAL_SHARE * learned.length);
}

/** The latest published delivery with the same rows. */
export function earlierAlike(past: PastDelivery[], { fingerprint, rows }: Portrait): PastDelivery | undefined {
  const isOut = ({ held, decision }: PastDelivery): boolean => held === true || decision === 'set-aside';
  return past.findLast((each) => rows > 0 && !isOut(each) && each.portrait.fingerprint === fingerprint);
}

/** What each earlier delivery said of a column since the present normal began: its type, '' if unknown, or nothing. */
function typesOf(past: PastDelivery[], name: string): (string | undefined)[] {
  const learned = past.filter((each) => each.portrait.rows > 0 && teaches(each, name));
  const since = learned.findLastIndex(({ turn, struck }) => turn && struck.includes(name));
  return learned.slice(Math.max(0, since)).map(({ portrait }) => {
    const column = portrait.layout.find(([other]) => other === name);
    return column && (column[1] ?? '');
  });
}

const namesOf = ({ layout }: Portrait): Set<string> => new Set(layout.map(([name]) => name));

function newColumns(portrait: Portrait, past: PastDelivery[]): Happened[] {
  const known = new Set<string>();
  let growths = -1;
  for (const each of past) {
    const before = known.size;
    for (const name of namesOf(each.portrait)) if (teaches(each, name)) known.add(name);
    if (known.size > before && !each.decision) growths++;
  }
  // Records whose fields come and go bring new ones all the time.
  if (growths >= 2) return [];
  return [...namesOf(portrait)]
    .filter((name) => !known.has(name))
    .map((column) => ({ column, words: 'the column is new.' }));
}

/** One file of several that was sent twice. */
function copiedFile(portrait: Portrait, past: PastDelivery[]): Happened[] {
  const { copy } = portrait;
  const isUsual = repeatsAreUsual(past, portrait) || past.some((each) => each.portrait.copy && teaches(each, WHOLE));
  if (!copy || isUsual) return [];
  return [{ column: WHOLE, words: `${quoted(copy.name)} is a copy of ${quoted(copy.of)}; files usually differ.` }];
}

export const EVENTS: EventEntry[] = [
  {
    measure: 'repeat',
    problem: 'the delivery repeats an earlier one',
    find(portrait, past) {
      const earlier = repeatsAreUsual(past, portrait) ? undefined : earlierAlike(past, portrait);
      if (!earlier) return copiedFile(portrait, past);
      const [file] = earlier.files;
      const which = `the delivery of ${showTime(earlier.at)}${file ? `, ${quoted(file.name)}` : ''}`;
      return [{ column: WHOLE, words: `the rows are the same as in ${which}; deliveries usually differ.` }];
    },
  },
  {
    measure: 'column_missing',
    problem: 'a column is missing',
    find(portrait, past) {
      const present = namesOf(portrait);
      const known = new Set(past.flatMap((each) => [...namesOf(each.portrait)]));
      const isAlwaysThere = (types: (string | undefined)[]): boolean => types.length > 0 && !types.includes(undefined);
      return [...known]
        .filter((name) => !present.has(name) && isAlwaysThere(typesOf(past, name)))
        .map((column) => ({ column, words: 'the column is missing.' }));
    },
  },
  { measure: 'column_new', problem: 'there is a new column', find: newColumns },
  {
    measure: 'column_type',
    problem: 'a column has another type',
    find: (portrait, past) =>
      portrait.layout.flatMap(([column, type]) => {
        const usual = type === undefined ? [] : typesOf(past, column).filter(Boolean);
        if (usual.length === 0 || usual.includes(type)) return [];
        return { column, words: `the column holds ${type}; it usually holds ${usual.at(-1)}.` };
      }),
  },
];
