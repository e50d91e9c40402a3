import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Table, tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, it } from 'vitest';
import { readArrow } from '../../src/formats/arrow/read-arrow.js';
import { getEngine } from '../../src/frame/engine.js';
import { runSkimming } from '../../src/frame/skim.js';
import { drawSample } from '../../src/stats/deliveries/sample.js';
import { profileRelation } from '../../src/stats/profile.js';
import { scratch } from '../support/cli.js';

const ROWS = "SELECT i AS id, 'shop ' || i % 4 AS shop, i * 7 % 1000 AS amount FROM range(100000) AS r(i)";

async function draw(source, stretches?) {
  const relation =
    typeof source === 'string' ? { sql: source, columns: await (await getEngine()).describe(source) } : source;
  return drawSample({ relation, profile: await profileRelation(relation), stretches, isSensitive: () => false });
}

const shareOf = ({ columns, size }, at, test) => columns[at].cells.filter(test).length / size;

it('draws the same rows of a large delivery in any order, from all over it', async () => {
  const sample = await draw(ROWS);
  expect(await draw(`${ROWS} ORDER BY amount, id DESC`)).toEqual(sample);
  expect(sample).toMatchObject({ rows: 100_000, duplicates: 0 });
  expect(sample.size).toBeLessThan(3000);
  expect(shareOf(sample, 0, (id) => id >= 90_000)).toBeCloseTo(0.1, 1);
});

it('tells apart deliveries that differ in one number', async () => {
  const other = await draw(`SELECT * REPLACE (amount + (id = 5)::INT AS amount) FROM (${ROWS})`);
  expect(other.fingerprint).not.toBe((await draw(ROWS)).fingerprint);
});

it('finds duplicate rows and keys that lie far apart', async () => {
  expect((await draw(`${ROWS} UNION ALL (${ROWS} LIMIT 11000)`)).duplicates).toBeCloseTo(0.1, 1);
  const keyed = await draw(`${ROWS} UNION ALL SELECT id, shop, -1 FROM (${ROWS} LIMIT 11000)`);
  expect([keyed.duplicates, keyed.columns[0].repeated]).toEqual([0, expect.closeTo(0.1, 1)]);
});

it('keeps the shares where many rows are alike', async () => {
  const few = await draw(`SELECT shop FROM (${ROWS})`);
  expect([shareOf(few, 0, (shop) => shop === 'shop 1'), few.duplicates]).toEqual([
    expect.closeTo(0.25, 1),
    expect.closeTo(1, 2),
  ]);
  const blank = await draw(`${ROWS} UNION ALL SELECT NULL, NULL, NULL FROM range(25000)`);
  expect(shareOf(blank, 1, (shop) => shop === null)).toBeCloseTo(0.2, 1);
});

it('skims a large Arrow file from end to end, however it is batched, and reads all of it afterwards', async () => {
  const whole = tableFromArrays({ id: Int32Array.from({ length: 600_000 }, (_, at) => at) });
  const batched = new Table(
    [0, 1, 2, 3, 4, 5].flatMap((at) => whole.slice(100_000 * at, 100_000 * at + 100_000).batches),
  );
  const samples = [];
  for (const table of [whole, batched]) {
    const path = join(scratch(), 'rows.arrow');
    writeFileSync(path, tableToIPC(table, 'file'));
    const relation = await readArrow(path);
    samples.push(await draw(relation, relation.stretches));
    expect((await profileRelation(relation)).rows).toBe(600_000);
  }
  expect(samples[1]).toEqual(samples[0]);
  expect(samples[0].columns[0].cells.filter((id) => id % 9375 >= 500)).toEqual([]);
  expect(shareOf(samples[0], 0, (id) => id >= 450_000)).toBeCloseTo(0.25, 1);
});

it('gives every row to a run that shares the engine with one that skims', async () => {
  const path = join(scratch(), 'rows.arrow');
  writeFileSync(path, tableToIPC(tableFromArrays({ id: Int32Array.from({ length: 1000 }, (_, at) => at) }), 'file'));
  const [own, other, engine] = [await readArrow(path), await readArrow(path), await getEngine()];
  const table = engine.uniqueName('skimmed');
  const [whole] = await Promise.all([
    engine.rows(other.sql),
    runSkimming(`CREATE TABLE ${table} AS ${own.sql}`, { take: 1, every: 10 }),
  ]);
  expect([whole.length, (await engine.rows(`FROM ${table}`)).length]).toEqual([1000, 100]);
});
