import assert from 'node:assert/strict';
import { cpSync, renameSync } from 'node:fs';
import { tableToIPC } from 'apache-arrow';
import { deliveryName, investors } from '../data/investors.mjs';
import { cached } from '../support/places.mjs';
import { Project } from '../support/project.mjs';
import { interleave, ratioRow, sum } from '../support/samples.mjs';

const CONSUMED = 10_000;
const OLD_ROWS = 10;
const NEW_ROWS = 1000;
const REPEATS = 9;

function deliver(project, number, rows) {
  return project.write(deliveryName(number), tableToIPC(investors(rows, number), 'file'));
}

async function runOneFile(project, number) {
  const run = await deliver(project, number, NEW_ROWS).run('country-count');
  assert.equal(run.stats['investors.records_read'], NEW_ROWS);
  return run;
}

async function emptyProject() {
  const project = new Project().addShippedJob('country-count');
  // With nothing to read this only creates the state, which the other project has too.
  await project.run('country-count');
  return project;
}

async function oldProject() {
  const consumed = await cached('consumed-files', async (path) => {
    const project = await emptyProject();
    for (let number = 0; number < CONSUMED; number++) deliver(project, number, OLD_ROWS);
    await project.run('country-count');
    renameSync(project.root, path);
  });
  const project = new Project();
  cpSync(consumed, project.root, { recursive: true, preserveTimestamps: true });
  return project;
}

export default async function* history() {
  const old = await oldProject();
  let next = CONSUMED;
  const [after, first] = await interleave(REPEATS, [
    () => runOneFile(old, next++),
    async () => runOneFile(await emptyProject(), 0),
  ]);
  const counted = sum((await old.rows('country_history')).map((row) => Number(row.investors)));
  assert.equal(counted, CONSUMED * OLD_ROWS + (next - CONSUMED) * NEW_ROWS);
  yield ratioRow('One new file after 10,000 consumed', after, first, 'an empty history', 1.5);
}
