import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { recoverRuns } from '../../src/scheduler/recover-runs.js';
import { backUp } from '../../src/state/backup/back-up.js';
import { restoreBackup } from '../../src/state/backup/restore-backup.js';
import { expireVersions } from '../../src/state/datasets/expire-versions.js';
import { hasPendingExports, markExported } from '../../src/state/datasets/exports.js';
import { reserveFiles, sweepFiles } from '../../src/state/datasets/loose-files.js';
import { listRuns } from '../../src/state/runs/read-runs.js';
import { folderStorage } from '../../src/storage/folder-storage.js';
import { scratch, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { finishRun, register, startRun } from '../support/runs.js';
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

it('mends a damaged file, and leaves the files that a run under way had announced', async () => {
  const { store, openAgain, project, folder } = await servedProject();
  const { run } = await startRun(store, 'a');
  await store.transaction((tx) => reserveFiles(tx, ['d/uncommitted.parquet'], 'data', run.runId, store.now()));
  await backUp(project, folder);
  await store.close();
  writeFiles(project.datasetsRoot, { 'd/1.parquet': '0000' });
  await restoreBackup(project, folder, { force: true });
  const restored = await openAgain();
  expect(await recoverRuns(restored, () => true)).toHaveLength(1);
  await sweepFiles(restored, project.datasetsRoot);
  const contentOf = (name) => readFileSync(join(project.datasetsRoot, `d/${name}.parquet`), 'utf8');
  expect([contentOf('1'), contentOf('uncommitted')]).toEqual(['rows', 'half']);
});

it.each([
  ['datasets/d/1.parquet', 'ro', 'cut short'],
  ['state.db', 'ro', 'not a database'],
  ['state.db', '', 'holds no state'],
])('changes nothing when the backup has %s as %j', async (file, content, message) => {
  const { store, openAgain, project, folder } = await servedProject();
  await backUp(project, folder);
  await finishRun(store, 'a');
  await store.close();
  writeFileSync(join(folder, file), content);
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

it('outlasts versions that expire while it copies, one after another', async () => {
  const { store, project, folder } = await servedProject();
  const read = folderStorage.read;
  let latest = 1;
  const spy = vi.spyOn(folderStorage, 'read').mockImplementation(async (location) => {
    if (latest < 6) {
      const publication = publicationOf('d', latest);
      Object.assign(publication.versions[0], { change: 'replace', removed: [`d/${latest++}.parquet`] });
      writeFiles(project.datasetsRoot, { [`d/${latest}.parquet`]: 'rows' });
      await finishRun(store, 'a', { publication });
      await store.transaction((tx) => expireVersions(tx, () => 0, store.now()));
      await sweepFiles(store, project.datasetsRoot);
    }
    return read(location);
  });
  onTestFinished(() => spy.mockRestore());
  expect(await backUp(project, folder)).toMatchObject({ files: 1 });
  expect(readdirSync(join(folder, 'datasets/d'))).toEqual(['6.parquet']);
});
