import {
  appendFileSync,
  chmodSync,
  linkSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { files } from 'tidemark';
import { afterAll, expect, it, vi } from 'vitest';
import { setAside } from '../../src/state/datasets/set-aside.js';
import { storageFor } from '../../src/storage/storage.js';
import { draws } from '../support/draws.js';
import { openPipeline } from '../support/pipeline.js';
import { startS3 } from '../support/s3.js';
import { copyJob, csv, pair } from './jobs.js';

const s3 = await startS3();
for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
afterAll(() => s3.stop());

const packed = (name, text) => (name.endsWith('.gz') ? gzipSync(text) : text);
const repacked = (name) => (name.endsWith('.gz') ? name.slice(0, -3) : `${name}.gz`);
const endingOf = (name) => name.slice(name.indexOf('.'));

function inFolder(root) {
  let time = 1e9;
  const at = (name) => {
    mkdirSync(dirname(join(root, 'in', name)), { recursive: true });
    return join(root, 'in', name);
  };
  const date = (name, seconds = ++time) => utimesSync(at(name), seconds, seconds);
  return {
    prefix: 'in',
    at,
    date,
    async put(name, text, { timeOf = undefined } = {}) {
      const kept = timeOf && statSync(at(timeOf)).mtimeMs / 1000;
      writeFileSync(at(name), packed(name, text));
      date(name, kept);
    },
    move: async (from, to) => renameSync(at(from), at(to)),
    remove: async (name) => rmSync(at(name)),
  };
}

let buckets = 0;
async function inBucket(root) {
  const prefix = `s3://bucket/${buckets++}`;
  const storage = await storageFor(prefix);
  const remove = (name) => storage.remove(`${prefix}/${name}`);
  return {
    prefix,
    remove,
    async put(name, text) {
      writeFileSync(join(root, 'upload'), packed(name, text));
      await storage.put(join(root, 'upload'), `${prefix}/${name}`);
    },
    async move(from, to) {
      await storage.put(await storage.localCopy(`${prefix}/${from}`, root), `${prefix}/${to}`);
      await remove(from);
    },
  };
}

/** What people and tools do to a delivery. Each keeps `names`, the files that hold its one row, up to date. */
const ANYWHERE = {
  async rename(place, each, fresh) {
    const name = fresh + endingOf(each.names[0]);
    await place.move(each.names.shift(), name);
    each.names.push(name);
  },
  async repack(place, each, _, keepsOld = false) {
    if (each.names.length > 1) return;
    await place.put(repacked(each.names[0]), each.text());
    each.names.push(repacked(each.names[0]));
    if (!keepsOld) await place.remove(each.names.shift());
  },
  packBeside: (place, each, fresh) => ANYWHERE.repack(place, each, fresh, true),
  async archive(place, each, fresh) {
    if (each.names.length > 1 || each.names[0].endsWith('.gz')) return;
    await place.put(`${fresh}.csv.gz`, each.text());
    await place.remove(each.names.splice(0, 1, `${fresh}.csv.gz`)[0]);
  },
  touch: (place, each) => place.put(each.names[0], each.text()),
  async correct(place, each) {
    if (each.names.length > 1) return;
    each.value++;
    await place.put(each.names[0], each.text(), { timeOf: each.names[0] });
  },
  remove: (place, each) => place.remove(each.names.shift()),
  async litter(place, each, fresh) {
    await place.put(`${dirname(fresh)}/_SUCCESS`, '');
    for (const name of [`_temporary/0/${fresh}.csv`, `${fresh}.csv.part`]) await place.put(name, each.text());
  },
};

const IN_A_FOLDER = {
  async renameAndTouch(place, each, fresh) {
    await ANYWHERE.rename(place, each, fresh);
    place.date(each.names.at(-1));
  },
  async renameAndCorrect(place, each, fresh) {
    await ANYWHERE.rename(place, each, fresh);
    await ANYWHERE.correct(place, each);
  },
  chmod: (place, each) => chmodSync(place.at(each.names[0]), 0o640),
  linkFile: (place, each, fresh) => symlinkSync(place.at(each.names[0]), place.at(`${fresh}.csv`)),
  linkFolder(place, each) {
    rmSync(place.at('latest'), { force: true });
    symlinkSync(dirname(place.at(each.names[0])), place.at('latest'));
  },
  linkHard(place, each, fresh) {
    if (each.names.length > 1) return;
    each.names.push(fresh + endingOf(each.names[0]));
    linkSync(place.at(each.names[0]), place.at(each.names[1]));
  },
};

/** A second file of one delivery, once apart from the first, may rightly stand for a deleted delivery of the same rows. */
function blursCopies(kind, each, deliveries) {
  const isRepeated = deliveries.some((other) => other !== each && other.key === each.key);
  return each.names.length > 1 && (kind === 'repeat' || (isRepeated && kind.startsWith('rename')));
}

/** Plays rounds of changes, each followed by a run, and compares the dataset with a list of what was delivered. */
async function play(open, changes, rounds) {
  const p = await openPipeline();
  const place = await open(p.root);
  const job = copyJob({ drift: false, inputs: { rows: files(`${place.prefix}/**`, { schema: pair }) } });
  let deliveries = [];
  let named = 0;
  const deliver = async (name, key, value) => {
    const each = { key, value, names: [name], read: undefined, text: () => csv(`${each.key},${each.value}`) };
    deliveries.push(each);
    await place.put(name, each.text());
  };

  for (const { steps, isFull } of rounds) {
    // Several changes between two runs can leave no trace of where a file came from, so each has one a round.
    const busy = new Set(deliveries.filter(({ read }) => read === undefined).map(({ key }) => key));
    const uploads = [];
    for (const [kind, pick] of steps) {
      const fresh = `${'abz'[pick % 3]}/${(++named * 37) % 101}-${named}`;
      const ready = deliveries.filter(({ key, names }) => names.length > 0 && !busy.has(key));
      const each = ready[pick % ready.length];
      busy.add(`k${named}`);
      if (kind === 'upload') uploads.push({ name: `${fresh}.csv`, key: `k${named}` });
      else if (kind === 'arrive' || !each) await deliver(`${fresh}.csv${pick % 4 ? '' : '.gz'}`, `k${named}`, 10);
      else if (!blursCopies(kind, each, deliveries)) {
        busy.add(each.key);
        await (kind === 'repeat' ? deliver(`${fresh}.csv`, each.key, each.value) : changes[kind](place, each, fresh));
      }
    }
    const sleep = async () => {
      for (const { name } of uploads) {
        appendFileSync(place.at(name), 'half,0\n');
        place.date(name, 1);
      }
    };
    for (const { name } of uploads) await place.put(name, csv());

    const isGone = ({ names }) => names.length === 0;
    const rebuilds = isFull || deliveries.some(({ read, value }) => read !== undefined && read !== value);
    const isNews = deliveries.some(({ read }) => read === undefined);
    const hasRead = deliveries.some(({ read }) => read !== undefined);
    let run = await p.run(job, { sleep, full: isFull });
    while (rebuilds && deliveries.some(isGone)) {
      const gone = /gone: (.*?)(?: and \d+ more)?\. Put/.exec(run.error?.message)?.[1].split(', ');
      const givenUp = deliveries.filter(isGone).slice(0, 5);
      expect(gone).toHaveLength(givenUp.length);
      for (const name of gone) await p.store.transaction((tx) => setAside(tx, 'copy', name, ''));
      deliveries = deliveries.filter((each) => !givenUp.includes(each));
      run = await p.run(job, { sleep, full: isFull });
    }
    expect(run.error).toBeNull();
    if (hasRead)
      expect([run.status, Boolean(run.details.rebuild)]).toEqual([rebuilds || isNews ? 'succeeded' : 'idle', rebuilds]);
    for (const each of deliveries) each.read = each.value;
    if (deliveries.length > 0)
      expect((await p.lines('copy')).sort()).toEqual(deliveries.map(({ key, value }) => `${key},${value}`).sort());
    for (const { name, key } of uploads) await deliver(name, key, 10);
  }
}

it.each([
  ['a folder', inFolder, { ...ANYWHERE, ...IN_A_FOLDER }, ['upload'], 3],
  ['a bucket', inBucket, ANYWHERE, [], 1],
])('each row delivered to %s is read once', async (_, open, changes, more, numRuns) => {
  const kind = fc.constantFrom('arrive', 'repeat', ...more, ...Object.keys(changes));
  const round = fc.record({
    steps: fc.array(fc.tuple(kind, fc.noBias(fc.nat(59))), { minLength: 2, maxLength: 6 }),
    isFull: fc.constantFrom(false, false, false, false, true),
  });
  const property = fc.asyncProperty(fc.array(round, { minLength: 6, maxLength: 6 }), (rounds) =>
    play(open, changes, rounds),
  );
  await fc.assert(property, { ...draws(1, numRuns), unbiased: true, endOnFailure: true });
});

it('in a bucket, rows that come again long after their first file was cleared away are no move', async () => {
  const p = await openPipeline();
  const place = await inBucket(p.root);
  const inputs = { rows: files(`${place.prefix}/*`, { schema: pair }) };
  const job = copyJob({ drift: false, inputs, output: { mode: 'upsert', key: ['key'] } });
  for (const [at, state] of [1, 2, 1].entries()) {
    await place.put(`${at}.csv`, csv(`a,${state}`));
    await p.run(job);
    await place.remove(`${at}.csv`);
  }
  expect(await p.lines('copy')).toEqual(['a,1']);
});
