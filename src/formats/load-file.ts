import { getEngine, makeRoomFor } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { blameFile, TidemarkError } from '../support/errors.js';

import { loadCsv } from './csv/load-csv.js';
import { detectFormat, detectTextFormat } from './detect-format.js';
import { loadJson } from './json/load-json.js';
import { checkColumnCount } from './limits.js';
import type { LoadedFile, LoadRequest } from './loaded-file.js';
import { readParquetFile } from './parquet.js';
import { NotUtf8Error, readSample, type TextSource } from './text/decode.js';
import { openText } from './text/open-text.js';
import { type PlainFile, withPlainFile } from './with-plain-file.js';

interface OpenFile extends PlainFile {
  location: string;
  name: string;
}

/** Reads a file of any format. Errors start with `name`; remarks do not. */
export async function loadFile(location: string, name: string, request: LoadRequest): Promise<LoadedFile> {
  try {
    return await withPlainFile(location, request.options, (file) => loadPlain({ ...file, location, name }, request));
  } catch (error) {
    throw blameFile(name, error);
  }
}

/** Rows that have their types already. They are read where they are. */
export function loadRelation({ sql, columns }: Relation): LoadedFile {
  return { sql, columns, skipped: [], key: 'row_number() OVER ()', remarks: [] };
}

async function loadPlain(file: OpenFile, request: LoadRequest): Promise<LoadedFile> {
  const format = request.options.format ?? detectFormat(file.plainName, file.head);
  if (file.head.length === 0 && format !== 'jsonl') {
    throw new TidemarkError('it is empty: even a file with no rows names its columns. Check what wrote it.');
  }
  if (format === 'arrow' || format === 'parquet') return loadTyped(file, format);
  if (format === 'xlsx') return (await import('./xlsx/load-xlsx.js')).loadXlsx(file.path, request);
  try {
    return await loadText(file, format, request);
  } catch (error) {
    if (!(error instanceof NotUtf8Error && error.looksWestern) || request.options.encoding) throw error;
    const guessed = { ...request, options: { ...request.options, encoding: 'windows-1252' } };
    const loaded = await loadText(file, format, guessed).catch(() => Promise.reject(error));
    return { ...loaded, remarks: [{ text: error.message, doubt: true }, ...loaded.remarks] };
  }
}

async function loadText(
  file: OpenFile,
  named: LoadRequest['options']['format'],
  request: LoadRequest,
): Promise<LoadedFile> {
  const { options } = request;
  const { file: text, remarks } = await openText(file, options.encoding);
  const source: TextSource = {
    ...text,
    sample: await readSample(text),
    reopen: (use) => withPlainFile(file.location, options, ({ path }) => use(path)),
  };
  const format = options.format ?? detectTextFormat(named, source.sample.text);
  const loaded = await (format === 'json' || format === 'jsonl'
    ? loadJson(source, format, request)
    : loadCsv(source, request));
  return { ...loaded, remarks: [...remarks, ...loaded.remarks] };
}

async function loadTyped({ path, location, name }: OpenFile, format: 'arrow' | 'parquet'): Promise<LoadedFile> {
  const {
    sql,
    columns: types,
    notes = [],
    nullCounts = [],
    stretches,
  }: Relation & { notes?: string[]; nullCounts?: (number | undefined)[]; stretches?: number } = format === 'arrow'
    ? await (await import('./arrow/read-arrow.js')).readArrow(path, name)
    : await readParquetFile(path, name);
  checkColumnCount(types.length);
  await makeRoomFor(types.length);
  const columns = types.map((column, at) => ({ ...column, noNulls: nullCounts[at] === 0 }));
  const remarks = notes.map((note) => ({ text: note.replace(`${name}: `, '') }));
  if (path === location) return { ...loadRelation({ sql, columns }), remarks, stretches };
  // The copy will be gone when the rows are needed.
  const engine = await getEngine();
  const table = engine.uniqueName('file');
  await engine.run(`CREATE TABLE ${table} AS ${sql}`);
  return { ...loadRelation({ columns, sql: `SELECT * FROM ${table}` }), remarks, table };
}
