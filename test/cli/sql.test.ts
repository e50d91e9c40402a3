import { readdirSync } from 'node:fs';
import { dataset, defineJob, files } from 'tidemark';
import { expect, it } from 'vitest';
import { droppedOffsets } from '../../src/cli/sql/dropped-offsets.js';
import { findTables } from '../../src/cli/sql/find-tables.js';
import { parseQuery } from '../../src/cli/sql/parse-query.js';
import { scratch, tidemark } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';

async function shop() {
  const pipeline = await openPipeline({ 'in/1.csv': 'id,note\n1,a\u001b[2Jb\n' });
  const job = defineJob({
    name: 'copy',
    incremental: { version: 1 },
    inputs: { rows: files('in/*.csv') },
    outputs: { orders: dataset('orders'), daily: dataset('daily-sales') },
    transform: ({ rows }) => ({ orders: rows, daily: rows }),
  });
  await pipeline.run(job);
  pipeline.write({ 'in/2.csv': 'id,note\n2,b\n' });
  await pipeline.run(job);
  return { ...pipeline, sql: (...args) => tidemark(pipeline.root, ['sql', ...args]) };
}

it('joins current and named versions, and prints as cat does', async () => {
  const { sql } = await shop();
  const query = `with orders as (from orders except from orders@1)
    select o.id, d.id, sum(d.id) over () as total from ORDERS o, "daily-sales" d order by d.id desc; -- done`;
  expect(await sql(query, '--format', 'csv')).toEqual({ code: 0, stdout: 'id,id_1,total\n2,2,3\n2,1,3\n', stderr: '' });
});

it("names the nearest column, keeps a value's escapes off the terminal, and reads no file", async () => {
  const { sql } = await shop();
  expect((await sql('select notes from orders')).stderr).toContain('Did you mean "note"?');
  expect(await sql('select note::int from orders')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('a\\u001b[2Jb'),
  });
  // The WITH clause does not reach the second table, which the engine therefore takes for a file.
  const read = await sql('from (with "in/1.csv" as (select 1) select 1), "in/1.csv"');
  expect(read).toMatchObject({ code: 1, stdout: '' });
});

it('refuses all but one SELECT over datasets that exist', async () => {
  const { project } = await shop();
  const refusals = {
    "copy orders to 'out.csv'": 'only reads',
    'delete from orders': 'only reads',
    'select 1; select 2': 'one SELECT',
    '': 'one SELECT',
    'show tables': '"tidemark datasets" lists',
    'pivot orders on note': 'list its values with IN',
    "select (from read_text('.env'))": 'read_text() cannot be used',
    "from 'in/1.csv'": 'no dataset "in/1.csv"',
    'from daily-sales': 'goes in double quotes',
    'from daily_sales': 'Did you mean "daily-sales"?',
    'from "orders@9"': 'the latest is 2',
  };
  for (const [query, message] of Object.entries(refusals)) {
    const finding = parseQuery(query).then((names) => findTables(project, names));
    await expect(finding, query).rejects.toThrow(message);
  }
});

it('takes NAME@VERSION for a name, but not inside a text', async () => {
  const { text } = await parseQuery(`select '😀 a@1' from a@1 x, "b-c"@v2 -- a@1`);
  expect(text).toBe(`select '😀 a@1' from "a@1" x, "b-c@v2" -- a@1`);
});

it('warns of an offset that the engine would ignore', () => {
  const time = "'2026-01-31T09:00:00+01:00'";
  expect(droppedOffsets(`where at > ${time}`)).toEqual([expect.stringContaining(`Write TIMESTAMPTZ ${time}`)]);
  const kept = [`timestamptz ${time}`, `${time}::TIMESTAMPTZ`, "'2026-01-31 09:00:00+00:00'", "'2026-01-31'"];
  expect(kept.flatMap(droppedOffsets)).toEqual([]);
});

it('makes no state, and streams a result', async () => {
  const root = scratch();
  const { stdout } = await tidemark(root, ['sql', 'from range(30000) order by 1 desc', '--format', 'jsonl']);
  expect(stdout === Array.from({ length: 30_000 }, (_, at) => `{"range":${29_999 - at}}\n`).join('')).toBe(true);
  expect(readdirSync(root)).toEqual([]);
});
