import { TidemarkError } from '../../support/errors.js';
import { formatBytes } from '../../support/format-bytes.js';

/** Real data shrinks to a fifth or a twentieth. Far beyond that it is a mistake, or made to fill the disk. */
const MOST_RATIO = 200;
const ALWAYS_ALLOWED = 2 ** 30;

/** Refuses a file of `packed` bytes that unpacks to `plain` bytes or more, if that is too many. */
export function checkUnpacked(plain: number, packed: number): void {
  if (plain <= Math.max(ALWAYS_ALLOWED, MOST_RATIO * packed)) return;
  throw new TidemarkError(
    `its ${formatBytes(packed)} unpack to over 1 GB and over ${MOST_RATIO} times their size, which is the limit. ` +
      'If that is right, unpack it first.',
  );
}

export async function* withinLimit(
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  packed: number,
): AsyncGenerator<Uint8Array> {
  let plain = 0;
  for await (const piece of pieces) {
    plain += piece.length;
    checkUnpacked(plain, packed);
    yield piece;
  }
}
