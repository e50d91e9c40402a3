import { TidemarkError } from '../support/errors.js';
import { type Bytes, CHUNK_BYTES, skipZeros } from './file-bytes.js';

/**
 * For formats whose files start with a magic word, and end with their footer's length and that word.
 * Looks in a range for the place where one such file ends and the next begins.
 */
export function refuseJoined(file: Bytes, magic: string, { start, end }: { start: number; end: number }): void {
  for (let from = Math.max(start, 4); from < end; from += CHUNK_BYTES) {
    const bytes = file.read(from, Math.min(CHUNK_BYTES + magic.length, end - from + magic.length, file.size - from));
    for (let at = bytes.indexOf(magic); at >= 0; at = bytes.indexOf(magic, at + 1)) {
      const footer = file.read(from + at - 4, 4).readInt32LE();
      // A value may hold the same letters, but hardly after such a length, and twice.
      if (footer < 32 || footer > from + at) continue;
      const next = skipZeros(file, from + at + magic.length);
      if (file.read(next, Math.min(magic.length, file.size - next)).toString('latin1') !== magic) continue;
      throw new TidemarkError(
        `it is several files that were joined at byte ${next}, which this format does not allow. ` +
          'Deliver each as a file of its own.',
      );
    }
  }
}
