import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readFile } from '../../src/formats/read-file.js';
import { getEngine } from '../../src/frame/engine.js';
import { ingest } from '../../src/ingest/ingest.js';
import { quoteName } from '../../src/schema/quote.js';
import { schema } from '../../src/schema/schema.js';
import { scratch } from './cli.js';

/** A relation's types, and its rows as arrays of text, in which every digit shows. */
export async function contentOf({ sql, columns }) {
  const texts = columns.map(({ name }) => `CAST(${quoteName(name)} AS VARCHAR)`).join(', ') || 'NULL';
  const result = await (await getEngine()).connection.runAndReadAll(`SELECT ${texts} FROM (${sql})`);
  return { types: Object.fromEntries(columns.map(({ name, type }) => [name, type])), rows: result.getRows() };
}

/** Reads one file with inferred types, as `tidemark cat` does. */
export async function look(content, { name = 'f.csv', ...options } = {}) {
  const { notes, ...relation } = await readFile(join(scratch({ [name]: content }), name), options, name);
  return { ...(await contentOf(relation)), notes };
}

/** Reads files as a job's input does. `fields` is a schema or its fields. */
export async function take(files, fields, options = {}) {
  const root = scratch(files);
  const sources = Object.keys(files).map((name) => ({ name, location: join(root, name) }));
  return takeSources(sources, fields, options);
}

export async function takeSources(sources, fields, options = {}) {
  const rejectsFile = join(scratch(), 'rejects.jsonl');
  const spec = fields && (fields.spec ?? schema(fields).spec);
  const { relation, rowsOf, tables, ...result } = await ingest(sources, { schema: spec, options, rejectsFile });
  const lines = existsSync(rejectsFile) ? readFileSync(rejectsFile, 'utf8').trimEnd().split('\n') : [];
  return { ...result, ...(await contentOf(relation)), rejects: lines.map((line) => JSON.parse(line)) };
}

/** A source of typed rows, as a dataset is. */
export async function typedSource(name, sql) {
  return { name, relation: { sql, columns: await (await getEngine()).describe(sql) } };
}
