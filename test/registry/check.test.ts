import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openProject } from '../../src/job/open-project.js';
import { checkSchemas } from '../../src/testing/schemas/check-schemas.js';
import { scratch, writeFiles } from '../support/cli.js';
import { describeWith } from '../support/system.js';
import { AMOUNT, config, file, ID, job, NOTE, repository } from './support.js';

const checkIn = async (root, since) => checkSchemas(await openProject({ root }), since);
const problemsOf = async (files) => (await checkIn(scratch(files))).problems;
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

describe('versions', () => {
  const dropsAmount = { 'schemas/order/1.json': file(ID, AMOUNT), 'schemas/order/2.json': file(ID) };

  it("are held to the project's rule, unless one names its own", async () => {
    expect(await problemsOf(dropsAmount)).toEqual([]);
    const full = { ...dropsAmount, ...config({ registry: { compatibility: 'full' } }) };
    expect(await problemsOf(full)).toEqual([
      'Schema "order" version 2 is not full compatible:\n  column "amount" is required in version 1, but absent in version 2',
    ]);
    const meant = JSON.stringify({ compatibility: 'none', columns: [ID] });
    expect(await problemsOf({ ...full, 'schemas/order/2.json': meant })).toEqual([]);
  });

  it('look back no further than a break that was meant', async () => {
    const files = {
      ...config({ registry: { compatibility: 'full-transitive' } }),
      ...dropsAmount,
      'schemas/order/3.json': file(ID, NOTE),
    };
    expect(await problemsOf(files)).toEqual(containing('version 2 is not', 'version 3 is not'));
    const meant = JSON.stringify({ compatibility: 'none', columns: [ID] });
    expect(await problemsOf({ ...files, 'schemas/order/2.json': meant })).toEqual([]);
  });

  it.each([
    ['{ "columns": [', 'it is not JSON'],
    ['[]', 'expected an object with "columns"'],
    [file(), 'at least one column'],
    [file({ ...ID, type: 'integer' }), '"integer" is not a column type'],
    [file({ ...ID, nulable: true }), 'column 1: "nulable" is unknown'],
    [file({ ...ID, nullable: 'yes' }), 'expected true or false'],
    [file({ ...NOTE, min: 1 }), 'min() is for numbers'],
    [file(ID, ID), 'two columns are named "id"'],
    [JSON.stringify({ columns: [ID], uniqueKeys: [['idd']] }), 'there is no column "idd"'],
    [JSON.stringify({ columns: [ID], compatibility: 'both' }), 'expected one of backward'],
  ])('name the file and the fault in %s', async (text, fault) => {
    const [problem] = await problemsOf({ 'schemas/order/1.json': text });
    expect(problem).toMatch(/^schemas\/order\/1\.json: /);
    expect(problem).toContain(fault);
  });

  it('do not pass over a misnamed file', async () => {
    expect(await problemsOf({ 'schemas/order/v2.json': file(ID) })).toEqual(containing('v2.json is no version'));
  });
});

describeWith(['git'], 'a released version', () => {
  it('may gain a mark, but may not be changed or removed', async () => {
    const { root, commit } = repository();
    commit({ 'app/schemas/order/1.json': file(ID, AMOUNT) });
    const problemsWith = async (text) => {
      writeFiles(root, { 'app/schemas/order/1.json': text });
      return (await checkIn(join(root, 'app'))).problems;
    };
    expect(await problemsWith(file(ID, { ...AMOUNT, sensitive: true }))).toEqual([]);
    expect(await problemsWith(file(ID))).toEqual(containing('"amount" is required in HEAD, but absent in the edit'));
    rmSync(join(root, 'app/schemas'), { recursive: true });
    expect((await checkIn(join(root, 'app'))).problems).toEqual(containing('schemas/order/1.json is gone'));
  });

  it('is the one in the last tag, or in --since', async () => {
    const { root, commit } = repository();
    commit({ 'schemas/order/1.json': file(ID, NOTE) }, 'v1.0.0');
    commit({ 'schemas/order/1.json': file(ID) });
    expect((await checkIn(root)).problems).toEqual(containing('column "note" is gone'));
    expect((await checkIn(root, 'HEAD')).problems).toEqual([]);
    await expect(checkIn(root, '--help')).rejects.toThrow(/--since --help: Not a valid object name/i);
  });
});

describe('a job', () => {
  const versions = { 'schemas/order/1.json': file(ID, AMOUNT), 'schemas/order/2.json': file(ID, NOTE) };
  const reading = (schema, step) => job('a', { input: `files('*.csv', { schema: ${schema} })`, step });

  it('may not be pinned behind the latest version', async () => {
    expect(await problemsOf({ ...versions, ...reading("registeredSchema('order', { version: 2 })") })).toEqual([]);
    expect(await problemsOf({ ...versions, ...reading("registeredSchema('order', { version: 1 })") })).toEqual([
      'a.rows is pinned to version 1 of schema "order", but schemas has version 2. Raise the version in the job.',
    ]);
  });

  it('may not use a column that the latest version dropped', async () => {
    const problems = await problemsOf({
      ...versions,
      ...reading("registeredSchema('order')", "rows.select('amount')"),
    });
    expect(problems).toEqual([expect.stringMatching(/version 2 of schema "order":\n.*no column "amount"/)]);
  });

  it('must load', async () => {
    const problems = await problemsOf({ ...versions, ...reading("registeredSchema('orders')") });
    expect(problems).toEqual(containing('jobs/a.ts: There is no schema "orders" in schemas (found: order)'));
  });
});

describe('a dropped column', () => {
  const source = "files('*.csv', { schema: schema({ id: t.int64(), amount: t.float64() }) })";
  const writes = (step, output) => job('up', { input: source, step, output });
  const amount = (field) => `{ schema: schema({ amount: ${field} }) }`;

  it.each([
    ['in its schema', { input: `dataset('up', ${amount('t.float64()')})` }],
    ['as a nullable one', { input: `dataset('up', ${amount('t.float64().nullable()')})` }],
    ['in a step', { input: "dataset('up')", step: "rows.filter(col('amount').gt(0))" }],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the text of a job's file
    ['in SQL', { input: "dataset('up')", step: 'sql`SELECT sum(amount) AS total FROM ${rows}`' }],
    ['by passing it on', { input: "dataset('up')", output: `dataset('down', ${amount('t.float64()')})` }],
  ])('is found when a job reads it %s', async (_, reader) => {
    expect(await checkIn(scratch({ ...writes('rows'), ...job('down', reader) }))).toMatchObject({
      problems: [],
      gaps: [],
    });
    expect(await problemsOf({ ...writes("rows.drop('amount')"), ...job('down', reader) })).toEqual([
      expect.stringMatching(/^Job "down" reads (?=.*"up").*"amount"/s),
    ]);
  });

  it('is followed through a job that declares nothing, and harms no job that does not read it', async () => {
    const problems = await problemsOf({
      ...writes('rows', "dataset('up', { schema: schema({ id: t.int64() }) })"),
      ...job('middle', { input: "dataset('up')" }),
      ...job('harmed', { input: "dataset('middle')", step: "rows.select('amount')" }),
      ...job('unharmed', { input: "dataset('middle')", step: "rows.select('id')" }),
    });
    expect(problems).toEqual(containing('Job "harmed" reads a column that it will not get from dataset "middle"'));
  });

  it('is not the only break: a type that the reader cannot take is another', async () => {
    const problems = await problemsOf({
      ...writes('rows', `dataset('up', ${amount('t.float64()')})`),
      ...job('down', { input: `dataset('up', ${amount('t.int32()')})` }),
    });
    expect(problems).toEqual(containing('as int32, but job "up" writes float64'));
  });

  it('is said to be unchecked where nothing tells the columns', async () => {
    const files = { ...job('up', { input: "files('*.csv')" }), ...job('down', { input: "dataset('up')" }) };
    expect(await checkIn(scratch(files))).toMatchObject({ problems: [], gaps: containing('down: its transform') });
  });
});
