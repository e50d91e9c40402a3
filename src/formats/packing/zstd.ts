import { TidemarkError } from '../../support/errors.js';
import type { Bytes } from '../file-bytes.js';

const PIECE_BYTES = 2 ** 20;
const MOST_EMPTY_PIECES = 1000;

/** Gives a decoder of one or more frames, which yields their content a piece at a time. */
export async function loadZstd(
  fault = () =>
    new TidemarkError('its zstd data is damaged or cut short, or was packed with --long above 27. Get it again.'),
): Promise<(packed: Bytes) => Generator<Uint8Array>> {
  const decoder = new (await import('zstddec/stream')).ZSTDDecoder();
  await decoder.init();
  return function* (packed) {
    let empty = 0;
    try {
      for (const piece of decoder.decodeStreaming(piecesOf(packed))) {
        // On bad data the library yields nothing for ever, in place of an error.
        empty = piece.length === 0 ? empty + 1 : 0;
        if (empty > MOST_EMPTY_PIECES) throw new Error('The decoder makes no progress.');
        if (piece.length > 0) yield piece;
      }
    } catch {
      throw fault();
    }
  };
}

function* piecesOf({ size, read }: Bytes): Generator<Uint8Array> {
  for (let start = 0; start < size; start += PIECE_BYTES) yield read(start, Math.min(PIECE_BYTES, size - start));
}
