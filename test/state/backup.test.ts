import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { backUp } from '../../src/state/backup/back-up.js';
import { restoreBackup } from '../../src/state/backup/restore-backup.js';
import { hasPendingExports, markExported } from '../../src/state/datasets/exports.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { scratch, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { finishRun, register } from '../support/runs.js';
import { openTestStore } from '../support/store.js';

const placesIn = (stateDir) => ({ stateDir, datasetsRoot: join(stateDir, 'datasets') });

async function servedProject() {
  const opened = await openTestStore();
  const project = placesIn(opened.stateDir);
  opened.store.startServing();
  await register(opened.store, [manifestOf('a')]);
  writeFiles(project.datasetsRoot, { 'd/1.parquet': 'rows', 'd/uncommitted.parquet': 'half' });
  await finishRun(opened.store, 'a', { publication: publicationOf('d') });
  return { ...opened, project, folder: join(scratch(), 'backup') };
}

it('backs up a served state with the files that it names, and restores it elsewhere', async () => {
  const { store, clock, project, folder } = await servedProject();
  await store.transaction((tx) => markExported(tx, 'a', { dataset: 'd', target: 'out.csv', version: 1 }));
  expect(await backUp(project, folder)).toMatchObject({ files: 1, bytes: 4 });
  const contents = ['datasets', 'datasets/d', 'datasets/d/1.parquet', 'state.db'];
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(contents);

  const elsewhere = placesIn(join(scratch(), 'state'));
  await restoreBackup(elsewhere, folder);
  const restored = await openTestStore(clock, elsewhere.stateDir);
  expect(await listRuns(restored.store.db, { limit: 9 })).toEqual(await listRuns(store.db, { limit: 9 }));
  expect(readFileSync(join(elsewhere.datasetsRoot, 'd/1.parquet'), 'utf8')).toBe('rows');
  expect(await hasPendingExports(restored.store.db, 'a')).toBe(true);
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(contents);
});

it('replaces a state only when it is not in use and told to, and keeps the old one', async () => {
  const { store, openAgain, project, folder } = await servedProject();
  await backUp(project, folder);
  await finishRun(store, 'a');
  await expect(restoreBackup(project, folder, { force: true })).rejects.toThrow('is in use');
  await store.close();
  await expect(restoreBackup(project, folder)).rejects.toThrow('Pass --force');
  expect(existsSync((await restoreBackup(project, folder, { force: true })).replaced)).toBe(true);
  expect(await listRuns((await openAgain()).db, { limit: 9 })).toHaveLength(1);
});

it.each([
  ['datasets/d/1.parquet', 'cut short'],
  ['state.db', 'not a database'],
])('changes nothing when the backup has a damaged %s', async (file, message) => {
  const { store, openAgain, project, folder } = await servedProject();
  await backUp(project, folder);
  await finishRun(store, 'a');
  await store.close();
  writeFileSync(join(folder, file), 'ro');
  await expect(restoreBackup(project, folder, { force: true })).rejects.toThrow(message);
  expect(await listRuns((await openAgain()).db, { limit: 9 })).toHaveLength(2);
  expect(readFileSync(join(project.datasetsRoot, 'd/1.parquet'), 'utf8')).toBe('rows');
});

it('makes no backup that lacks a file, and none over other files', async () => {
  const { project, folder } = await servedProject();
  await expect(backUp(project, scratch({ 'notes.txt': 'mine' }))).rejects.toThrow('is not empty');
  rmSync(join(project.datasetsRoot, 'd/1.parquet'));
  await expect(backUp(project, folder)).rejects.toThrow('d/1.parquet');
  expect(readdirSync(folder)).toEqual([]);
});
