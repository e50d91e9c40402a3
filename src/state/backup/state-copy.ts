import { mkdir, rm } from 'node:fs/promises';
import type { Project } from '../../job/project.js';
import { systemClock } from '../../support/clock.js';
import { importOptional } from '../../support/import-optional.js';
import { openStore, type Store } from '../store.js';
import type { LiveState } from './live-state.js';
import { sqliteState } from './sqlite-state.js';

/** The folder of a backup that holds the datasets' files. */
export const DATASETS = 'datasets';

export type Places = Pick<Project, 'stateDir' | 'datasetsRoot'>;

export async function openLiveState({ stateDir }: Places, variables: NodeJS.ProcessEnv): Promise<LiveState> {
  const url = variables.TIDEMARK_DATABASE_URL;
  if (!url) return sqliteState(stateDir);
  const { postgresState } = await importOptional(
    () => import('./postgres-state.js'),
    'TIDEMARK_DATABASE_URL',
    'pg bullmq',
  );
  return postgresState(url, stateDir);
}

/** Has `write` put an SQLite state into an emptied folder, brings that up to date, and lets `use` work on it. */
export async function withStateCopy<T>(
  folder: string,
  write: (folder: string) => Promise<void>,
  use: (copy: Store) => Promise<T>,
): Promise<T> {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await write(folder);
  const copy = await openStore({ stateDir: folder }, systemClock, {});
  try {
    return await use(copy);
  } finally {
    await copy.close();
  }
}
