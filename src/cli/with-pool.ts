import type { Project } from '../job/project.js';
import { RunPool } from '../scheduler/process/run-pool.js';
import { systemClock } from '../support/clock.js';

export async function withPool<T>(project: Project, use: (pool: RunPool) => Promise<T>): Promise<T> {
  const pool = new RunPool({ project, clock: systemClock, keepSpare: false });
  try {
    return await use(pool);
  } finally {
    await pool.close();
  }
}
