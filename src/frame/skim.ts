import { getEngine } from './engine.js';

/** The first `take` rows of each `every`. */
export interface Pace {
  take: number;
  every: number;
}

const skimmed = new Set<{ sql: string; pace: Pace }>();

/**
 * Runs a statement in which a reader that is slow, and can pass over rows, gives only some of them. Runs that share the
 * engine open their files for themselves, and so still get every row.
 */
export async function runSkimming(sql: string, pace: Pace): Promise<void> {
  const entry = { sql, pace };
  skimmed.add(entry);
  try {
    await (await getEngine()).run(sql);
  } finally {
    skimmed.delete(entry);
  }
}

/** `call` is the SQL by which a reader gives one opened file. */
export function skimmingPace(call: string): Pace | undefined {
  return [...skimmed].find(({ sql }) => sql.includes(call))?.pace;
}
