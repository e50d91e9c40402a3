let reads = 0;

/** Called whenever users' code may have learned something from rows. */
export function noteRowRead(): void {
  reads++;
}

/** Tells whether rows were read since this call. If not, what the code did holds for any rows. */
export function watchRowReads(): () => boolean {
  const before = reads;
  return () => reads > before;
}
