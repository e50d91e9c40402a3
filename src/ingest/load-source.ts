import { loadFile, loadRelation } from '../formats/load-file.js';
import type { LoadedFile, LoadRequest } from '../formats/loaded-file.js';
import { looseName } from '../formats/match-names.js';

import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';
import { typedValue } from '../schema/typed-value.js';
import { blameFile, TidemarkError } from '../support/errors.js';
import { conform, MissingColumnError } from './conform.js';
import type { Part } from './part.js';
import type { ConstantColumn, IngestSource } from './source.js';
import type { Origin } from './write-rejects.js';

export interface LoadedSource {
  part: Part;
  origin: Origin;
  /** Without the source's name. */
  notes: string[];
  layout: SourceColumn[];
  stretches?: number;
}

/** A column that a source has. Its type is told only if the values gave it, and no schema. */
export type SourceColumn = Pick<Column, 'name'> & Partial<Column>;

export async function loadSource(source: IngestSource, index: number, request: LoadRequest): Promise<LoadedSource> {
  const { name } = source;
  const { declared, options } = request;
  const loaded =
    'relation' in source
      ? loadRelation(source.relation)
      : 'loaded' in source
        ? source.loaded
        : await loadFile(source.location, name, { ...request, options: { ...source.options, ...options } });
  try {
    const doubt = loaded.remarks.find((remark) => remark.doubt);
    if (doubt) throw new TidemarkError(doubt.text);
    const constants = source.columns ?? [];
    const undeclared = constants.filter((constant) => !declared?.some((column) => column.name === constant.name));
    const wanted = declared?.concat(undeclared.map(({ name, type }) => ({ name, type, nullable: true })));
    const { part, extra, absent } = conform(withConstants(loaded, constants), index, wanted, options);
    const list = (names: string[]): string => names.map((each) => `"${each}"`).join(', ');
    const notes = loaded.remarks.map(({ text }) => text);
    if (extra.length > 0) notes.push(`the schema has no column ${list(extra)}, so that is left out.`);
    if (absent.length > 0) notes.push(`there is no column ${list(absent)}, so that is null.`);
    const layout = declared
      ? [...declared.map((column) => column.name).filter((each) => !absent.includes(each)), ...extra].map((each) => ({
          name: each,
        }))
      : loaded.columns.map((column) => ({ name: column.name, type: column.empty ? undefined : column.type }));
    return {
      part,
      notes,
      layout,
      stretches: loaded.stretches,
      origin: { name, badRows: loaded.badRows, positions: loaded.positions },
    };
  } catch (error) {
    throw blameFile(name, error, error instanceof MissingColumnError ? ' ' : ': ');
  }
}

function withConstants(loaded: LoadedFile, constants: ConstantColumn[]): LoadedFile {
  if (constants.length === 0) return loaded;
  const own = new Set([...loaded.columns.map(({ name }) => name), ...loaded.skipped].map(looseName));
  const clash = constants.find(({ name }) => own.has(looseName(name)));
  if (clash) {
    throw new TidemarkError(
      `both the file and its name give a column "${clash.name}". Rename that part of the pattern, or use * there.`,
    );
  }
  const values = constants.map(({ name, type, value }) => `${typedValue(value, type)} AS ${quoteName(name)}`);
  return {
    ...loaded,
    sql: `SELECT *, ${values.join(', ')} FROM (${loaded.sql})`,
    columns: [...loaded.columns, ...constants.map(({ name, type }) => ({ name, type }))],
  };
}
