import { createHash } from 'node:crypto';

/** A named stream of numbers, so that one part's draws do not shift another's. */
export function createRandom(seed, stream) {
  let drawn = 0;
  const fraction = () => createHash('sha256').update(`${seed} ${stream} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  return {
    fraction,
    chance: (share) => fraction() < share,
    below: (limit) => Math.floor(fraction() * limit),
  };
}
