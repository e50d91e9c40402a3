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

function timesIn(project, file) {
  return readFileSync(join(project.root, file), 'utf8').trim().split(' ').map(Number);
}

/** The first slot is left out, as it may come before the scheduler has had time to prepare. */
function medianDelay(delays) {
  assert.ok(delays.length > SLOTS, `only ${delays.length} slots ran`);
  return { ms: median(delays.slice(1, SLOTS + 1)) };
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

  const breeSlots = timesIn(project, 'bree-slots.txt');
  const ours = medianDelay(timesIn(project, 'tidemark.txt').map((time) => time % (PERIOD_S * 1000)));
  const theirs = medianDelay(timesIn(project, 'bree.txt').map((time, at) => time - breeSlots[at]));
  yield ratioRow("From a slot to the job's first line", ours, theirs, 'Bree', 0.5);
}
