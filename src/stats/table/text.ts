import { mean } from '../baseline/arithmetic.js';
import { formatNumber } from '../describe-drift.js';
import type { Seen, SignEntry, Track } from './model.js';
import { type TraitOptions, traitSign } from './shares.js';

const PLACEHOLDER =
  /^\s*(?:unknown|undefined|null|nil|none|nan|nat|#?n\/?a|missing|not available|tbd|\[object Object\]|#\w+[!?]|\\N|[-?.*]*)\s*$/i;
// UTF-8 that was read as a Western code page, a character that could not be decoded, or a control character.
const GARBLED = /[ÂÃÐÑ][\u0080-\u00bf\u0152-\u0192\u2013-\u2122]|â€|\ufffd|[^\P{Cc}\t\n\r]/u;

const matching = (measure: string, phrase: string, pattern: RegExp, more?: TraitOptions): SignEntry =>
  traitSign(measure, ['text'], phrase, (value: string) => pattern.test(value), more);

/** The mean logarithm of a text's length, or of a number's size. */
export function sizeTrack(seen: Seen[], floor: number): Track {
  const all = seen.map(({ column }) => column.sizes);
  const several = all.slice(0, -1).filter((sizes) => sizes && sizes.count > 1);
  // With no two values in any delivery there is no telling how much they differ.
  const chance = several.length > 0 ? Math.sqrt(mean(several.map((sizes) => (sizes?.deviation ?? 0) ** 2))) : 1;
  const readings = all.map((sizes) => sizes && { figure: Math.exp(sizes.mean), scaled: sizes.mean, rows: sizes.count });
  return { readings, chance, floor, trends: true };
}

export const SPOILED_TEXT: SignEntry[] = [
  matching('garbled', 'have garbled characters', GARBLED, { side: 'up', ifUnheardOf: 0.4 }),
  matching('placeholders', 'are blank or placeholders such as "unknown"', PLACEHOLDER, {
    side: 'up',
    ifUnheardOf: 0.7,
  }),
  matching('padded', 'start or end with a space', /^\s|\s$/, { ifUnheardOf: 0.7 }),
  matching('upper_case', 'are all in capitals', /^(?=.*\p{Lu})\P{Ll}*$/su),
  matching('lower_case', 'are all in lower case', /^(?=.*\p{Ll})\P{Lu}*$/su),
];

export const MAKE_UP: SignEntry[] = [
  {
    measure: 'length',
    suits: ['text'],
    tracks: ({ seen }) => [sizeTrack(seen, 0.02)],
    problem: 'the values are unusually long or short',
    words: ({ figure, usual }) =>
      `a typical value has ${formatNumber(figure, 2)} characters; usually ${formatNumber(usual, 2)}.`,
  },
  matching('digits', 'hold a digit', /\d/, { tails: 'heavy' }),
  matching('letters', 'hold a letter', /\p{L}/u, { tails: 'heavy' }),
  matching('spaces', 'have more than one word', /\S\s+\S/, { tails: 'heavy' }),
  matching('non_ascii', 'have characters beyond ASCII', /\P{ASCII}/u, { tails: 'heavy' }),
];
