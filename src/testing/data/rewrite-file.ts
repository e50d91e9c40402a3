import { loadFile } from '../../formats/load-file.js';
import type { LoadedFile } from '../../formats/loaded-file.js';
import { looseName } from '../../formats/match-names.js';
import { PACKED_NAME } from '../../formats/packing/detect-packing.js';
import { readBadRows } from '../../formats/read-bad-rows.js';
import type { ReadOptions } from '../../formats/read-options.js';
import type { PlainFile } from '../../formats/with-plain-file.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { isNumeric, kindOf } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { Column, ColumnSpec } from '../../schema/spec.js';
import { strftimeFormat } from '../../schema/text/date-format.js';
import { found, TidemarkError } from '../../support/errors.js';
import type { SensitiveColumns } from '../sensitive-columns.js';
import { type Layout, layoutOf, writeAs } from './layout.js';
import type { Mask } from './mask.js';

export interface Sample {
  /** From 0 to 1. */
  share: number;
  /** Keep or drop all rows that have the same value in this column, in every file. */
  by?: string;
}

export interface Rewrite {
  read: ReadOptions;
  sensitive: SensitiveColumns;
  /** Sensitive columns that the file must have: a misspelled or renamed one would go unmasked. */
  expected: string[];
  mask: Mask;
  sample?: Sample;
}

export interface Rewritten {
  format: Layout['format'];
  masked: string[];
  /** Rows that could not be read, and so could not be masked. */
  dropped: number;
}

/** Writes a file's sampled and masked rows to `output`. Gives nothing if the file can be copied as it is. */
export async function rewriteFile(
  file: PlainFile,
  name: string,
  output: string,
  rewrite: Rewrite,
): Promise<Rewritten | undefined> {
  const { read: options, sensitive, expected, sample } = rewrite;
  let loaded = await loadFile(file.path, name, { options });
  try {
    const doubt = loaded.remarks.find((remark) => remark.doubt);
    if (doubt) throw new TidemarkError(`${doubt.text} Such options go under "read" in the test data's settings.`);
    if (loaded.columns.length === 0) return undefined;
    for (const column of expected) columnLike(loaded.columns, column);
    const masked = loaded.columns.map((column) => column.name).filter((each) => sensitive.has(looseName(each)));
    // The other sheets, keys or entries of a file were not looked at, so they must not come along.
    const isPart = (options.sheet ?? options.rowsAt ?? options.entry) !== undefined;
    if (masked.length === 0 && !sample && !isPart) return undefined;

    const layout = await layoutOf(file, options);
    if (layout.format === 'csv') {
      await unload(loaded);
      const declared = loaded.columns.map((column) => asWritten(column, rewrite));
      loaded = await loadFile(file.path, name, { options, declared });
    }
    await writeAs(rewrittenRows(loaded, name, layout, rewrite), layout, PACKED_NAME.test(name), output);
    let dropped = 0;
    for await (const _ of readBadRows(loaded)) dropped++;
    return { format: layout.format, masked, dropped };
  } finally {
    await unload(loaded);
  }
}

async function unload({ table }: LoadedFile): Promise<void> {
  if (table) await (await getEngine()).run(`DROP TABLE IF EXISTS ${table}`);
}

function columnLike(columns: Column[], name: string): Column {
  const column = columns.find((each) => looseName(each.name) === looseName(name));
  if (column) return column;
  throw new TidemarkError(`there is no column "${name}" ${found(columns.map((each) => each.name))}.`);
}

/** In CSV, what is not masked keeps its spelling, so that a job's formats still hold. */
function asWritten({ name, type }: Column, { sensitive }: Rewrite): ColumnSpec {
  if (!sensitive.has(looseName(name))) return { name, type: 'string', nullable: true };
  const declared = sensitive.get(looseName(name));
  const isTime = declared !== undefined && kindOf(declared.type) === 'temporal';
  return { name, type: isTime ? declared.type : type, format: declared?.format, nullable: true };
}

function rewrittenRows(loaded: LoadedFile, name: string, layout: Layout, rewrite: Rewrite): Relation {
  const values = loaded.columns.map((column) => {
    if (!rewrite.sensitive.has(looseName(column.name))) return { ...column, sql: quoteName(column.name) };
    const masked = { ...column, sql: rewrite.mask(quoteName(column.name), column.type) };
    return layout.format === 'csv' ? respelled(masked, rewrite) : masked;
  });
  const selected = values.map((value) => `${value.sql} AS ${quoteName(value.name)}`).join(', ');
  const source = rewrite.sample ? sampled(loaded, name, rewrite.sample) : loaded.sql;
  return { sql: `SELECT ${selected} FROM (${source})`, columns: values.map(({ name, type }) => ({ name, type })) };
}

function respelled(value: Column & { sql: string }, { read, sensitive }: Rewrite): Column & { sql: string } {
  const asText = (sql: string) => ({ ...value, type: 'string', sql });
  const format = sensitive.get(looseName(value.name))?.format ?? read.dateFormat;
  if (format && kindOf(value.type) === 'temporal') {
    return asText(`strftime(${value.sql}, ${quoteValue(strftimeFormat(format))})`);
  }
  return read.decimal === ',' && isNumeric(value.type)
    ? asText(`replace(CAST(${value.sql} AS VARCHAR), '.', ',')`)
    : value;
}

/** A hash decides, so that the same rows are kept by every download. */
function sampled({ sql, columns, key }: LoadedFile, name: string, { share, by }: Sample): string {
  const lot =
    by === undefined
      ? `${quoteValue(name)} || ${key}`
      : `regexp_replace(coalesce(CAST(${quoteName(columnLike(columns, by).name)} AS VARCHAR), ''), '\\.0$', '')`;
  const drawn = `SELECT *, md5_number_lower(${lot}) AS tidemark_lot FROM (${sql})`;
  return `SELECT * FROM (${drawn}) WHERE tidemark_lot <= ${quoteValue(share * 2 ** 64)}`;
}
