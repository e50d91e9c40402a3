import { createHash } from 'node:crypto';

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const HEX = `${DIGITS}abcdef`;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const ROUNDS = 4;
/** The greatest value of each integer type. A number stays between the same two, so it fits whichever type it had. */
const INTEGER_LIMITS = [7, 8, 15, 16, 31, 32, 63, 64, 127, 128].map((bits) => 2n ** BigInt(bits) - 1n);

/** A character of the text: its place in an alphabet. One that is kept has an alphabet of its own. */
interface Slot {
  alphabet: string[] | string;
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
  // Walking on along the permutation's cycle keeps it a permutation.
  while (widthOf(masked) !== widthOf(text)) masked = permute(key, masked, alphabetOf);
  return masked;
}

export function scrambleHex(key: string, text: string): string {
  const masked = permute(key, text.toLowerCase(), (character) => (character === '-' ? [character] : HEX));
  return text === text.toLowerCase() ? masked : masked.toUpperCase();
}

function widthOf(integer: string): number {
  const value = BigInt(integer);
  return INTEGER_LIMITS.findIndex((limit) => (value < 0n ? -value - 1n : value) <= limit);
}

function alphabetOf(character: string, isFirst: boolean): Slot['alphabet'] {
  // With a leading zero a number would be read as text, and without one a code would be read as a number.
  if (/\d/.test(character)) return isFirst ? (character === '0' ? ['0'] : DIGITS.slice(1)) : DIGITS;
  if (/\p{Lu}/u.test(character)) return UPPER;
  return /[\p{L}\p{N}\p{M}\p{So}]/u.test(character) ? LOWER : [character];
}

/** A Feistel network: in each round, half of the characters move by a keyed hash of all the rest. */
function permute(key: string, text: string, alphabetFor: typeof alphabetOf): string {
  const first = text.startsWith('-') ? 1 : 0;
  const slots = [...text].map((character, at): Slot => {
    const alphabet = alphabetFor(character, at === first);
    return { alphabet, index: Math.max(0, alphabet.indexOf(character)) };
  });
  const foreign = text.replace(/[ -~]/g, '');
  const movable = slots.filter(({ alphabet }) => alphabet.length > 1);
  for (let round = 0; round < ROUNDS; round++) {
    const moving = movable.filter((_, at) => at % 2 === round % 2);
    const indexes = moving.map(({ index }) => index);
    for (const slot of moving) slot.index = 0;
    const shifts = keyedBytes(key, `${round}:${spell(slots)}:${foreign}`, 2 * moving.length);
    moving.forEach((slot, at) => {
      slot.index = ((indexes[at] ?? 0) + shifts.readUInt16LE(2 * at)) % slot.alphabet.length;
    });
  }
  return spell(slots);
}

function spell(slots: Slot[]): string {
  return slots.map(({ alphabet, index }) => alphabet[index]).join('');
}

function keyedBytes(key: string, message: string, length: number): Buffer {
  return createHash('shake256', { outputLength: length }).update(`${key.length}:${key}${message}`).digest();
}
