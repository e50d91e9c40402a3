let share = 1;

/** While the work's queries run, a reader that is slow and can pass over rows gives only this share of them. */
export async function skimming<T>(wanted: number, work: () => Promise<T>): Promise<T> {
  share = wanted;
  try {
    return await work();
  } finally {
    share = 1;
  }
}

export function skimmedShare(): number {
  return share;
}
