import { isAscii, isUtf8 } from 'node:buffer';
import { statSync } from 'node:fs';
import { TidemarkError } from '../../support/errors.js';
import { readBytes } from '../file-bytes.js';
import type { Remark } from '../loaded-file.js';
import type { PlainFile } from '../with-plain-file.js';
import { detectEncoding, isWesternUtf8, readLines, splitAtLineEnds, type TextFile } from './decode.js';

const WESTERN = /125[02]|8859.?(?:1|15)$|latin.?[19]$/i;
const DOUBLE_BYTE = /gb|big.?5|euc|jis|ks|9(?:32|36|49|50)/i;
// A few Chinese or Japanese characters of two bytes can be valid UTF-8 by chance. These are not.
const CLEARLY_UTF8 = /[\xe0-\xf4][\x80-\xbf]{2}|[a-z][\x80-\xff]|[\x80-\xff][a-z]|[\x80-\xff]{8}/i;

/** Settles a text file's encoding, and remarks on what its bytes show before any is parsed. */
export async function openText(
  { path, head }: PlainFile,
  option: string | undefined,
): Promise<{ file: TextFile; remarks: Remark[] }> {
  const encoding = detectEncoding(head, option);
  const { size } = statSync(path);
  const unit = /^(?:utf|ucs).?(?:32|4)/i.test(encoding) ? 4 : /^(?:utf|ucs).?(?:16|2)/i.test(encoding) ? 2 : 1;
  if (size % unit !== 0) {
    throw new TidemarkError(`it ends within a character of ${encoding}. It may have been cut short: get it again.`);
  }
  const remarks: Remark[] = [];
  if (size > 0 && readBytes(path, size - unit, unit).every((byte) => byte === 0)) {
    remarks.push({ text: 'it ends in zero bytes, which are skipped. Check that its writer had finished.' });
  }
  const share = unit === 1 && encoding !== 'utf-8' ? await shareOfUtf8(path, encoding) : 'none';
  if (share === 'none') return { file: { path, encoding }, remarks };
  const text =
    share === 'all'
      ? `it is UTF-8, and is read as that, though the encoding option says ${encoding}.`
      : `some of its lines are UTF-8, and are read as that. The others are read as ${encoding}.`;
  const file = share === 'all' ? { path, encoding: 'utf-8' } : { path, encoding, partlyUtf8: true };
  return { file, remarks: [{ text }, ...remarks] };
}

/** A code page has a character for nearly every byte, so it would turn UTF-8 into other letters without an error. */
async function shareOfUtf8(path: string, encoding: string): Promise<'all' | 'some' | 'none'> {
  // An unknown name is for the decoder to refuse, and ASCII is asked for to keep everything else out.
  if (/ascii/i.test(encoding) || !(await import('iconv-lite')).default.encodingExists(encoding)) return 'none';
  let [isValid, isClear, hasLine] = [true, false, false];
  for await (const bytes of readLines(path)) {
    if (isAscii(bytes)) continue;
    const text = bytes.toString('latin1');
    isValid &&= isUtf8(bytes);
    isClear ||= !DOUBLE_BYTE.test(encoding) || CLEARLY_UTF8.test(text);
    hasLine ||= /[\xc2\xc3\xe2\xef][\x80-\xbf]/.test(text) && splitAtLineEnds(bytes).some(isWesternUtf8);
    if (!isValid && !WESTERN.test(encoding)) return 'none';
    if (!isValid && hasLine) return 'some';
  }
  return isValid && isClear ? 'all' : 'none';
}
