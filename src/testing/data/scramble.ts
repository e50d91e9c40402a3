import { hash } from 'node:crypto';

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const HEX = `${DIGITS}abcdef`;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const ROUNDS = 4;
/** The greatest value of each integer type. A number stays between the same two, so it fits whichever type it had. */
const INTEGER_LIMITS = [7, 8, 15, 16, 31, 32, 63, 64, 127, 128].map((bits) => 2n ** BigInt(bits) - 1n);

/** A character that is replaced: its place in the text, and in its alphabet. */
interface Slot {
  at: number;
  alphabet: string;
  index: number;
}

/**
 * Other text of the same shape: digits for digits, letters for letters, punctuation as it is. For one key it is a
 * permutation, so equal values stay equal and different ones stay different. Letters beyond ASCII become ASCII.
 */
export function scramble(key: string, text: string): string {
  if (UUID.test(text)) return scrambleHex(key, text);
  let masked = permute(key, text, alphabetOf);
  if (!/^-?[1-9]\d*$/.test(text)) return masked;
  const width = widthOf(text);
  // Walking on along the permutation's cycle keeps it a permutation.
  while (widthOf(masked) !== width) masked = permute(key, masked, alphabetOf);
  return masked;
}

export function scrambleHex(key: string, text: string): string {
  const masked = permute(key, text.toLowerCase(), (character) => (character === '-' ? undefined : HEX));
  return text === text.toLowerCase() ? masked : masked.toUpperCase();
}

function widthOf(integer: string): number {
  const value = BigInt(integer);
  return INTEGER_LIMITS.findIndex((limit) => (value < 0n ? -value - 1n : value) <= limit);
}

/** Nothing for a character that is kept. */
function alphabetOf(character: string, isFirst: boolean): string | undefined {
  if (character >= 'a' && character <= 'z') return LOWER;
  // With a leading zero a number would be read as text, and without one a code would be read as a number.
  if (isFirst && character === '0') return undefined;
  if (character >= '0' && character <= '9') return isFirst ? DIGITS.slice(1) : DIGITS;
  if (/\p{Lu}/u.test(character)) return UPPER;
  return /[\p{L}\p{N}\p{M}\p{So}]/u.test(character) ? LOWER : undefined;
}

/** A Feistel network: in each round, one half of the characters moves by a keyed hash of the other. */
function permute(key: string, text: string, alphabetFor: typeof alphabetOf): string {
  const characters = [...text];
  const first = text.startsWith('-') ? 1 : 0;
  const slots: Slot[] = [];
  characters.forEach((character, at) => {
    const alphabet = alphabetFor(character, at === first);
    if (!alphabet) return;
    slots.push({ at, alphabet, index: Math.max(0, alphabet.indexOf(character)) });
    // What is left is the text's shape, and the letters that have no place in an alphabet.
    if (alphabet.includes(character)) characters[at] = alphabet.charAt(0);
  });
  const tweak = `${key.length}:${key}${characters.join('')}`;
  let moving = slots.filter((_, place) => place % 2 === 0);
  let resting = slots.filter((_, place) => place % 2 === 1);
  for (let round = 0; round < ROUNDS; round++) {
    shift(moving, `${tweak}:${round}:${resting.reduce((all, slot) => all + slot.alphabet.charAt(slot.index), '')}`);
    [moving, resting] = [resting, moving];
  }
  for (const { at, alphabet, index } of slots) characters[at] = alphabet.charAt(index);
  return characters.join('');
}

function shift(slots: Slot[], message: string): void {
  const seed = hash('sha256', message);
  let digest = seed;
  slots.forEach((slot, place) => {
    // Four hexadecimal digits for each character, so a digest serves sixteen.
    const start = (place % 16) * 4;
    if (start === 0 && place > 0) digest = hash('sha256', `${seed}:${place}`);
    slot.index = (slot.index + Number.parseInt(digest.slice(start, start + 4), 16)) % slot.alphabet.length;
  });
}
