/** The first `take` rows of each `every`. */
export interface Pace {
  take: number;
  every: number;
}

let current: Pace | undefined;

/** While the work's queries run, a reader that is slow and can pass over rows gives only some of them. */
export async function skimming<T>(pace: Pace, work: () => Promise<T>): Promise<T> {
  current = pace;
  try {
    return await work();
  } finally {
    current = undefined;
  }
}

export function skimmingPace(): Pace | undefined {
  return current;
}
