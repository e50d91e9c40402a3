import type { ReadOptions } from '../formats/read-options.js';
import { selectColumns } from '../formats/select-columns.js';
import { getEngine } from '../frame/engine.js';
import { emptyRelation, type Relation } from '../frame/relation.js';
import type { SchemaSpec } from '../schema/spec.js';
import { profileRelation } from '../stats/profile.js';
import type { Profile } from '../stats/profile-model.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import { type LoadedSource, loadSource } from './load-source.js';
import type { Part } from './part.js';
import type { IngestSource } from './source.js';
import { store, unite } from './unite.js';
import { validate } from './validate.js';
import { writeRejects } from './write-rejects.js';

export interface IngestSettings {
  schema?: SchemaSpec | undefined;
  options?: ReadOptions;
  /** A local path for JSON Lines of `{ file, position, reason, row }`. It is written only if a row is rejected. */
  rejectsFile: string;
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
}

// A query plans each part anew, so this many are copied into one.
const MOST_PARTS = 32;
const MOST_NOTES = 20;

/** Reads sources into one relation whose rows keep the schema, and sets the other rows aside. */
export async function ingest(
  sources: IngestSource[],
  { schema, options = {}, rejectsFile }: IngestSettings,
): Promise<Ingested> {
  const loaded: LoadedSource[] = [];
  const stored: Part[] = [];
  let pending: LoadedSource[] = [];
  const unitePending = (): Promise<Part> => unite([...stored, ...pending.map(({ part }) => part)]);
  for (const [index, source] of sources.entries()) {
    const next = await loadSource(source, index, { declared: schema?.columns, options });
    loaded.push(next);
    if (pending.push(next) < MOST_PARTS) continue;
    stored.push(await blaming(pending, async () => store(await unite(pending.map(({ part }) => part)))));
    pending = [];
  }

  const { relation, profile, rejects } =
    sources.length === 0
      ? await nothing(schema)
      : await blaming(pending, async () => examine(await unitePending(), schema));
  const rejected = await writeRejects(
    rejectsFile,
    loaded.map(({ origin }) => origin),
    rejects,
  );
  return { relation, profile, rejected, read: profile.rows + rejected, notes: gatherNotes(loaded) };
}

interface Examined {
  relation: Relation;
  profile: Profile;
  rejects?: string;
}

async function nothing(schema: SchemaSpec | undefined): Promise<Examined> {
  const relation = schema ? emptyRelation(schema.columns) : selectColumns('SELECT 1 WHERE FALSE', []);
  return { relation, profile: await profileRelation(relation) };
}

/** The profile comes first: most inputs have no bad row, and it settles the checks for nulls without another scan. */
async function examine(part: Part, schema: SchemaSpec | undefined): Promise<Examined> {
  const all = selectColumns(part.sql(false), part.columns);
  const profile = await profileRelation(all);
  if (!schema) return { relation: all, profile };
  const columns = schema.columns.map((column) => ({
    ...column,
    nullable: column.nullable || !profile.columns[column.name]?.nulls,
  }));
  const { kept, rejected } = await validate(part, { ...schema, columns });
  if (!rejected) return { relation: all, profile };
  const relation = selectColumns(kept, part.columns);
  return { relation, profile: await profileRelation(relation), rejects: rejected };
}

/** A file that is read where it is shows its damage only when a query gets there. This finds out which file it was. */
async function blaming<T>(sources: LoadedSource[], work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const engine = await getEngine();
    for (const { part, origin } of sources.filter(({ part }) => part.tables.length === 0)) {
      await engine.run(`SELECT max(hash(COLUMNS(*))) FROM (${part.sql(false)})`).catch((cause) => {
        const message = messageOf(cause);
        throw new TidemarkError(message.startsWith(origin.name) ? message : `${origin.name}: ${message}`, { cause });
      });
    }
    throw error;
  }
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
