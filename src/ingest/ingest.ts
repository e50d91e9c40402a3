import type { ReadOptions } from '../formats/read-options.js';
import { selectColumns } from '../formats/select-columns.js';

import { emptyRelation, type Relation } from '../frame/relation.js';
import { quoteName } from '../schema/quote.js';
import type { SchemaSpec } from '../schema/spec.js';
import { uniqueKeysOf } from '../schema/violations.js';
import { profileRelation } from '../stats/profile.js';
import type { Profile } from '../stats/profile-model.js';
import type { LoadedSource } from './load-source.js';
import { loadSources } from './load-sources.js';
import { type Part, SOURCE } from './part.js';
import type { IngestSource } from './source.js';
import { hasBrokenRow, validate } from './validate.js';
import { writeRejects } from './write-rejects.js';

export interface IngestSettings {
  schema?: SchemaSpec | undefined;
  options?: ReadOptions;
  /** Without a schema: the columns that are text whatever their values look like. */
  textColumns?: string[] | undefined;
  /** Unique keys hold within each source, so that the result does not depend on which sources share a run. */
  uniquePerSource?: boolean;
  /** A local path for JSON Lines of `{ file, position, reason, row }`. It is written only if a row is rejected. */
  rejectsFile: string;
}

export interface IngestedSource extends Pick<LoadedSource, 'layout' | 'stretches'> {
  name: string;
  rejected: number;
}

export interface Ingested {
  /** The processed rows, in the order of their sources. It may read local Arrow and Parquet files where they are. */
  relation: Relation;
  /** Processed and rejected rows together. */
  read: number;
  rejected: number;
  /** Of the processed rows. */
  profile: Profile;
  notes: string[];
  sources: IngestedSource[];
  /** The engine's tables that the sources were loaded into. */
  tables: string[];
  /** The processed rows of the sources at these positions. */
  rowsOf(positions: number[]): Relation;
}

const MOST_NOTES = 20;

/** Reads sources into one relation whose rows keep the schema, and sets the other rows aside. */
export async function ingest(
  sources: IngestSource[],
  { schema, options = {}, textColumns = [], uniquePerSource = false, rejectsFile }: IngestSettings,
): Promise<Ingested> {
  const { loaded, parts } = await loadSources(sources, { declared: schema?.columns, options }, textColumns);
  const { relation, profile, rejects, kept } =
    sources.length === 0 ? await nothing(schema) : await parts.use((all) => examine(all, schema, uniquePerSource));
  const counts = await writeRejects(
    rejectsFile,
    loaded.map(({ origin }) => origin),
    rejects,
  );
  const rejected = counts.reduce((sum, count) => sum + count, 0);
  return {
    relation,
    profile,
    rejected,
    read: profile.rows + rejected,
    notes: gatherNotes(loaded),
    tables: parts.tables(),
    sources: loaded.map(({ origin: { name }, layout, stretches }, at) => ({
      name,
      layout,
      stretches,
      rejected: counts[at] ?? 0,
    })),
    rowsOf(positions) {
      if (positions.length === sources.length) return relation;
      // The range lets the engine pass over the other sources unread.
      const [first, last] = [Math.min, Math.max].map((pick) => positions.reduce((a, b) => pick(a, b)));
      const wanted = `${SOURCE} BETWEEN ${first} AND ${last} AND ${SOURCE} IN (${positions.join()})`;
      return selectColumns(`SELECT * FROM (${kept}) WHERE ${wanted}`, relation.columns);
    },
  };
}

interface Examined {
  relation: Relation;
  profile: Profile;
  rejects?: string;
  /** The same rows with their SOURCE. */
  kept?: string;
}

async function nothing(schema: SchemaSpec | undefined): Promise<Examined> {
  const relation = schema ? emptyRelation(schema.columns) : selectColumns('SELECT 1 WHERE FALSE', []);
  return { relation, profile: await profileRelation(relation) };
}

/**
 * Nulls are looked for last: most inputs have no bad row, and their profile then settles that without another scan.
 * An input that breaks some other rule is profiled only once its bad rows are out.
 */
async function examine(part: Part, schema: SchemaSpec | undefined, uniquePerSource: boolean): Promise<Examined> {
  const sort = async (rows: Part, spec: SchemaSpec, ofAll?: Profile): Promise<Examined> => {
    const { kept, rejected } = await validate(rows, spec, uniquePerSource);
    const relation = selectColumns(kept, part.columns);
    return { relation, profile: ofAll && !rejected ? ofAll : await profileRelation(relation), rejects: rejected, kept };
  };
  if (schema && (await hasBrokenRow(part, allowingNulls(schema)))) return sort(part, schema);
  const profile = await profileRelation(forProfile(part));
  if (!schema) return { relation: selectColumns(part.sql(false), part.columns), profile, kept: part.sql(false) };
  return sort({ ...part, mayFault: false }, leftToCheck(schema, profile), profile);
}

function allowingNulls(schema: SchemaSpec): SchemaSpec {
  return { ...schema, columns: schema.columns.map((column) => ({ ...column, nullable: true })) };
}

/** Uniqueness, and the nulls that the profile found. */
function leftToCheck(schema: SchemaSpec, profile: Profile): SchemaSpec {
  const columns = schema.columns.map(({ name, type, nullable }) => ({
    name,
    type,
    nullable: nullable || !profile.columns[name]?.nulls,
  }));
  return { columns, rules: [], uniqueKeys: uniqueKeysOf(schema) };
}

/** Text is only counted, so a constant can stand in for a column known to have no nulls, which is then never read. */
function forProfile(part: Part): Relation {
  const values = part.columns.map(
    ({ name, type, noNulls }) => `${type === 'string' && noNulls ? "'' AS " : ''}${quoteName(name)}`,
  );
  return { sql: `SELECT ${values.join(', ') || 'NULL'} FROM (${part.sql(false)})`, columns: part.columns };
}

/** A thousand files with the same extra column make one note. */
function gatherNotes(sources: LoadedSource[]): string[] {
  const byNote = new Map<string, { first: string; others: number }>();
  for (const { origin, notes } of sources) {
    for (const note of notes) {
      const known = byNote.get(note);
      byNote.set(note, known ? { ...known, others: known.others + 1 } : { first: origin.name, others: 0 });
    }
  }
  const notes = [...byNote].map(
    ([note, { first, others }]) => `${first}${others > 0 ? ` and ${others} more` : ''}: ${note}`,
  );
  return notes.length > MOST_NOTES
    ? [...notes.slice(0, MOST_NOTES), `… and ${notes.length - MOST_NOTES} more notes.`]
    : notes;
}
