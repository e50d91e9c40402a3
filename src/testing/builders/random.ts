import { createHash } from 'node:crypto';

/** Gives numbers from 0 up to, but not including, 1. */
export type Random = () => number;

/** The same labels always give the same numbers, so adding a column to a schema leaves the others' values alone. */
export function seededRandom(...labels: (string | number)[]): Random {
  let drawn = 0;
  return () => {
    const digest = createHash('sha256')
      .update(JSON.stringify([labels, drawn++]))
      .digest();
    return digest.readUIntBE(0, 6) / 2 ** 48;
  };
}
