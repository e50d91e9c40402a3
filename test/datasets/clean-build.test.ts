import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { dataset, defineJob, files, lit, schema, t } from 'tidemark';
import { expect, it } from 'vitest';
import { stageCompaction } from '../../src/datasets/compact.js';
import { createCatalog } from '../../src/state/datasets/catalog.js';
import { findCommit } from '../../src/state/datasets/job-data.js';
import { recordCompaction } from '../../src/state/datasets/record-compaction.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { findVersion, listDatasets } from '../../src/state/datasets/versions.js';
import { draws } from '../support/draws.js';
import { openPipeline } from '../support/pipeline.js';
import { CHOICES, exported, jobOf, published, rename } from './edited-job.js';

const HOUR = 3_600_000;
const text = (rows) => `k,n\n${rows.map((row) => `${row}\n`).join('')}`;
const fileOf = (day) => `in/2026-01-${String(day + 1).padStart(2, '0')}.csv`;

async function compact({ store, project }, name) {
  const latest = await findVersion(store.db, name);
  const catalog = createCatalog(store, latest.job, null);
  const staged = await stageCompaction(latest, { root: project.datasetsRoot, catalog });
  if (staged) await store.transaction((tx) => recordCompaction(tx, latest, staged, store.now()));
}

/** Runs the job, and does what each refusal advises. A refusal must leave every dataset as it was. */
async function runAsAdvised(p, job, deliveries, prefersFull) {
  let full = false;
  for (let tries = 0; tries < 6; tries++) {
    const before = await listDatasets(p.store.db);
    const { error } = await p.run(job, { full });
    if (!error) return;
    expect(await listDatasets(p.store.db)).toEqual(before);
    const [, oldName] = /tidemark rename (\w+)/.exec(error.message) ?? [];
    const [, gone] = /that are gone: (.*?)(?: and \d+ more)?\. Put/.exec(error.message) ?? [];
    const isFree = (await findCommit(p.store.db, job.name)).commit === 0;
    if (oldName && isFree && !prefersFull) await rename(p, oldName, job);
    else if (gone) p.write(Object.fromEntries(gone.split(', ').map((name) => [name, deliveries[name]])));
    else if (error.message.includes('--full') && !full) full = true;
    else throw new Error(`The run failed with no advice: ${error.message}`);
  }
  throw new Error('The advice leads in a circle.');
}

/** The rows that the job stands for, worked out without the product. */
function modelRows({ write: { key, orderBy }, type, nullValues = [] }, deliveries) {
  const kept = new Map();
  const rank = ({ n }) => (type === 'string' ? n : Number(n));
  for (const [name, content] of Object.entries(deliveries)) {
    for (const [k, n] of content
      .split('\n')
      .slice(1, -1)
      .map((line) => line.split(','))) {
      const row = { k: ['', ...nullValues].includes(k) ? null : k, n, day: name.slice(3, -4) };
      const id = key ? JSON.stringify(key.map((column) => row[column])) : kept.size;
      if (!(orderBy && kept.has(id) && rank(kept.get(id)) > rank(row))) kept.set(id, row);
    }
  }
  return [...kept.values()].map(({ k, n, day }) => `${k},${n},${day}`).sort();
}

async function rowsIn(p, name) {
  return (await p.lines(name)).map((line) => line.replace(/\.0+,/, ',')).sort();
}

it('ends equal to a clean build of the final job, whatever was delivered and edited on the way', async () => {
  const row = fc.tuple(fc.constantFrom('a', 'b', ''), fc.constantFrom('1', '2', '10')).map(String);
  const parts = Object.fromEntries(Object.entries(CHOICES).map(([part, all]) => [part, fc.constantFrom(...all)]));
  const edit = fc.oneof(
    ...[...Object.keys(parts), 'write', 'write', 'type', 'name'].map((part) => fc.record({ [part]: parts[part] })),
  );
  const step = fc.record({
    edits: fc.array(edit, { maxLength: 2 }),
    // A day that has not come yet is the next one, so that a clean build reads them in the same order.
    delivery: fc.option(
      fc.record({ day: fc.nat(2), rows: fc.oneof(fc.constant([]), fc.array(row, { maxLength: 3 })) }),
      { freq: 4 },
    ),
    prefersFull: fc.boolean(),
    afterwards: fc.constantFrom('nothing', 'lose exports', 'lose a partition', 'compact', 'roll back'),
  });

  const property = fc.asyncProperty(
    fc.record(parts),
    fc.array(step, { minLength: 6, maxLength: 9 }),
    async (first, steps) => {
      const deliveries = { [fileOf(0)]: text(['a,1', 'b,2', 'a,2']) };
      const p = await openPipeline(deliveries);
      const deliver = (day, rows) => {
        const name = fileOf(Math.min(day, Object.keys(deliveries).length));
        deliveries[name] = text(rows);
        p.write({ [name]: deliveries[name] });
      };
      let plan = first;
      const run = async (prefersFull) => {
        await runAsAdvised(p, jobOf(plan), deliveries, prefersFull);
        // The oldest file is then archived, unless the job reads all that is there each time.
        if (!plan.write.whole && !plan.write.read) rmSync(join(p.root, fileOf(0)), { force: true });
      };
      const chores = {
        nothing() {},
        'lose exports': () => rmSync(join(p.root, 'out'), { recursive: true, force: true }),
        'lose a partition': () => {
          const [file] = Object.keys(exported(p.root, 'out/parts'));
          if (file) rmSync(join(p.root, 'out/parts', file));
        },
        compact: () => compact(p, plan.dataset),
        async 'roll back'() {
          const { version, job } = await findVersion(p.store.db, plan.dataset);
          if ((await findVersion(p.store.db, plan.dataset, version - 1))?.job !== job) return;
          p.write(deliveries);
          await p.store.transaction((tx) => rollBack(tx, plan.dataset, version - 1, p.store.now()));
        },
      };

      await run(false);
      for (const { edits, delivery, prefersFull, afterwards } of steps) {
        plan = Object.assign({}, plan, ...edits);
        if (delivery) deliver(delivery.day, delivery.rows);
        await run(prefersFull);
        expect(await rowsIn(p, plan.dataset)).toEqual(modelRows(plan, deliveries));
        await chores[afterwards]();
      }
      // A type that was widened reaches the dataset with its next rows.
      deliver(Number.POSITIVE_INFINITY, ['c,10']);
      await run(false);

      const clean = await openPipeline(deliveries);
      expect((await clean.run(jobOf(plan))).error).toBeNull();
      expect(await published(p, jobOf(plan))).toEqual(await published(clean, jobOf(plan)));
    },
  );
  await fc.assert(property, draws(23, 3));
});

it('holds in each partition the rows of its newest slot, however slots are repeated and types widen', async () => {
  const ladders = [
    { types: [t.int32(), t.int64(), t.float64()], values: ['0', '1', '-2'] },
    { types: [t.decimal(4, 1), t.decimal(6, 2), t.decimal(9, 4)], values: ['0.5', '1', '-2'] },
    { types: [t.date(), t.timestamp(), t.timestamp()], values: ['2026-01-01', '2026-01-02', '1999-12-31'] },
  ];
  const step = fc.record({
    hour: fc.nat(3),
    parts: fc.uniqueArray(fc.nat(2), { minLength: 1 }),
    widens: fc.boolean(),
    compacts: fc.boolean(),
  });
  const property = fc.asyncProperty(fc.nat(2), fc.array(step, { minLength: 3, maxLength: 5 }), async (kind, steps) => {
    const { types, values } = ladders[kind];
    const p = await openPipeline();
    const [partitions, whole] = [new Map(), { hour: -1, rows: [] }];
    let rung = 0;
    for (const [at, { hour, parts, widens, compacts }] of steps.entries()) {
      rung = Math.min(2, rung + Number(widens));
      p.write({ 'in.csv': `p,id\n${parts.map((part) => `${values[part]},${part}-${at}\n`).join('')}` });
      const job = defineJob({
        name: 'hourly',
        drift: false,
        inputs: { rows: files('in.csv', { schema: schema({ p: types[rung], id: t.string() }) }) },
        outputs: { parts: dataset('parts', { mode: 'overwrite-partitions', partitionBy: ['p'] }), all: dataset('all') },
        transform: ({ rows }, { slot }) => {
          const stamped = rows.withColumns({ slot: lit(slot.getUTCHours()) });
          return { parts: stamped, all: stamped };
        },
      });
      expect((await p.run(job, { trigger: 'backfill', slot: hour * HOUR })).error).toBeNull();
      if (compacts) await compact(p, 'parts');
      const rowOf = (part) => `${part}-${at},${hour}`;
      for (const part of parts)
        if (hour >= (partitions.get(part)?.hour ?? 0)) partitions.set(part, { hour, row: rowOf(part) });
      if (hour >= whole.hour) Object.assign(whole, { hour, rows: parts.map(rowOf) });
    }
    const idsIn = async (name) => (await p.lines(name)).map((line) => line.split(',').slice(1).join()).sort();
    expect(await idsIn('parts')).toEqual([...partitions.values()].map(({ row }) => row).sort());
    expect(await idsIn('all')).toEqual(whole.rows.sort());
  });
  await fc.assert(property, draws(23, 3));
});
