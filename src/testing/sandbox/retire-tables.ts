import { getEngine } from '../../frame/engine.js';

/** Each takes some of the engine's memory, however few its rows. */
const MOST_COLUMNS = 1000;

export interface InputTable {
  name: string;
  columns: number;
}

const retired: InputTable[] = [];

/**
 * A real run's tables go with its process. Here many runs share one, so the oldest are dropped. The latest stay, since
 * a test may have kept a frame that its transform was given.
 */
export async function retireTables(tables: InputTable[]): Promise<void> {
  retired.push(...tables);
  while (retired.length > tables.length && retired.reduce((sum, { columns }) => sum + columns, 0) > MOST_COLUMNS) {
    const oldest = retired.shift();
    await (await getEngine()).run(`DROP TABLE IF EXISTS ${oldest?.name}`);
  }
}
