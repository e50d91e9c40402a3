import { TidemarkError } from '../../support/errors.js';

export type Packing = 'gzip' | 'zstd' | 'zip';

/** The endings that packing adds to a name. */
export const PACKED_NAME = /(?:\.(?:gz|gzip|zst|zstd|zip))+$/i;

// Signatures are in hexadecimal.
const READABLE: [RegExp, Packing][] = [
  [/^1f8b/, 'gzip'],
  [/^(?:28b52ffd|5.2a4d18)/, 'zstd'],
  [/^504b(?:0304|0506|0708)/, 'zip'],
];

const UNREADABLE: [RegExp, string][] = [
  [/^fd377a585a00/, 'compressed with xz'],
  [/^425a683.(?:314159265359|177245385090)/, 'compressed with bzip2'],
  [/^(?:04224d18|02214c18)/, 'compressed with LZ4'],
  [/^ff060000734e61507059|^82534e41505059/, 'compressed with Snappy'],
  [/^4c5a495001/, 'compressed with lzip'],
  [/^894c5a4f00/, 'compressed with LZO'],
  [/^5d0000/, 'compressed with LZMA'],
  [/^1f9d/, 'compressed with Unix compress'],
  [/^78(?:9c|da(?![89ab]))/, 'compressed with zlib'],
  [/^377abcaf271c/, 'a 7z archive'],
  [/^526172211a07/, 'a RAR archive'],
  [/^.{514}7573746172(?:00|202000)/, 'a tar archive'],
];

// These have no signature.
const UNREADABLE_NAMES: [RegExp, string][] = [
  [/\.br$/i, 'compressed with Brotli'],
  [/\.snappy$/i, 'compressed with Snappy'],
];

/** How a file is packed, if it is. A packing that cannot be read is refused by its name. */
export function detectPacking(name: string, head: Buffer): Packing | undefined {
  const start = head.toString('hex');
  const [, packing] = READABLE.find(([signature]) => signature.test(start)) ?? [];
  if (packing) return packing;
  const [, unreadable] =
    UNREADABLE.find(([signature]) => signature.test(start)) ??
    UNREADABLE_NAMES.find(([ending]) => ending.test(name) && !start.startsWith('50415231') && isBinary(head)) ??
    [];
  if (unreadable) throw new TidemarkError(`it is ${unreadable}. Unpack it, or use gzip, zstd or zip.`);
  // What is left of a signature would pass for text, or for JSON Lines with no rows.
  if (PACKED_NAME.test(name) && head.length < 4) throw new TidemarkError('it is empty or cut short. Get it again.');
  return undefined;
}

function isBinary(head: Buffer): boolean {
  return head.some((byte) => byte < 9);
}
