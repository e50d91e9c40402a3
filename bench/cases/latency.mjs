import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { BENCH } from '../support/places.mjs';
import { startNode } from '../support/processes.mjs';
import { Project } from '../support/project.mjs';
import { median, ratioRow } from '../support/samples.mjs';
import { serve } from '../support/serve.mjs';

const PERIOD_S = 4;
const SLOTS = 11;
const NOTE_TIME = (file) =>
  `const now = Date.now(); process.getBuiltinModule('fs').appendFileSync('${file}', now + ' ');`;

/** The first slot is left out, as it may come before the scheduler has had time to prepare. */
function delays(project, file, offsetS) {
  const times = readFileSync(join(project.root, file), 'utf8').trim().split(' ').map(Number);
  const found = times.slice(1).map((time) => (time - offsetS * 1000) % (PERIOD_S * 1000));
  assert.ok(found.length >= SLOTS, `${file} holds ${found.length} slots`);
  return { ms: median(found.slice(0, SLOTS)) };
}

export default async function* latency() {
  // Both run at once, and their slots alternate.
  const schedule = (offsetS) => `${offsetS}-59/${PERIOD_S} * * * * *`;
  const project = new Project()
    .addJob('tick', `schedule: '${schedule(0)}', run: async () => { ${NOTE_TIME('tidemark.txt')} }`)
    .write('tick.cjs', NOTE_TIME('bree.txt'));
  const bree = [join(BENCH, 'baselines/bree.mjs'), join(project.root, 'tick.cjs'), schedule(PERIOD_S / 2)];
  const schedulers = [await serve(project), await startNode(bree, project.root, /ready/)];
  await setTimeout(((SLOTS + 1) * PERIOD_S + 2) * 1000);
  await Promise.all(schedulers.map(({ stop }) => stop()));

  const [ours, theirs] = [delays(project, 'tidemark.txt', 0), delays(project, 'bree.txt', PERIOD_S / 2)];
  yield ratioRow("From a slot to the job's first line", ours, theirs, 'Bree', 0.5);
}
