/** A bit for each byte, set where the byte equals `wanted`. Padded to whole 64-bit words. */
export function toBits(flags: Uint8Array, wanted: 0 | 1): Uint8Array {
  const bits = new Uint8Array(Math.ceil(flags.length / 64) * 8);
  for (let row = 0; row < flags.length; row++) {
    if (flags[row] === wanted) bits[row >> 3] = (bits[row >> 3] ?? 0) | (1 << (row & 7));
  }
  return bits;
}

/** A byte for each of `count` bits from `start`: 1 where the bit equals `wanted`. */
export function fromBits(bits: Uint8Array, start: number, count: number, wanted: 0 | 1): Uint8Array {
  const flags = new Uint8Array(count);
  for (let at = 0, bit = start; at < count; at++, bit++) {
    flags[at] = (((bits[bit >> 3] ?? 0) >> (bit & 7)) & 1) ^ wanted ^ 1;
  }
  return flags;
}
