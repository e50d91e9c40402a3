import { createHash } from 'node:crypto';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { runSkimming } from '../../frame/skim.js';
import { kindOf } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { hideIn, hideInValue } from '../../support/hiding/hide.js';
import { clamp } from '../baseline/arithmetic.js';
import type { Profile } from '../profile-model.js';
import { namesNoQuantity } from '../table/roles.js';
import { familyOf } from './family.js';
import type { Family, Sample, SampledColumn, Value } from './model.js';

const MOST_COLUMNS = 300;
const SAMPLE = { cells: 200_000, leastRows: 1000, mostRows: 2500 };
/** A file that is slow to read is skimmed if it has more than `from` rows, and about `rows` of them are read. */
const SKIM = { from: 500_000, rows: 32_000 };
const LONGEST_TEXT = 200;
const MOST_KEYS = 2;

export interface SampleRequest {
  relation: Relation;
  /** Of all the relation's rows. */
  profile: Profile;
  /** For a reader that is slow: in how many stretches it can afford to skim. */
  stretches?: number;
  isSensitive(column: string, family: Family): boolean;
}

type Cells = (Value | null)[];

interface Drawn extends Pick<Sample, 'duplicates' | 'grain'> {
  /** For each column its values, and for text its lengths too. */
  cells: Cells[][];
  hashes: Cells;
  repeated?: Map<string, number>;
}

/** Which rows are drawn depends on the rows alone, so the same data always gives the same sample. */
export async function drawSample(request: SampleRequest): Promise<Omit<Sample, 'layout'>> {
  const { relation, profile, stretches, isSensitive } = request;
  const { rows } = profile;
  const columns = relation.columns.slice(0, MOST_COLUMNS);
  const renamed = columns.map(({ name }, at) => `${quoteName(name)} AS c${at}`);
  const source = `(SELECT ${renamed.join(', ') || 'NULL'} FROM (${relation.sql}))`;
  const size = clamp(Math.round(SAMPLE.cells / columns.length), SAMPLE.leastRows, SAMPLE.mostRows);
  const draw = (): Promise<Drawn> => {
    if (rows <= size || columns.length === 0) return fetchRows(source, columns);
    return stretches && rows > SKIM.from
      ? skim(source, columns, rows, size, stretches)
      : drawSome(source, columns, rows, size);
  };
  const { cells, hashes, repeated, ...whole } = await draw();

  const sampled = columns.map(({ name, type }, at): SampledColumn => {
    const family = familyOf(type);
    const [values = [], lengths] = cells[at] ?? [];
    const sensitive = isSensitive(name, family);
    // What is remembered of a sample, and said about it, is in the state.
    const safe = family === 'text' ? hideIn(values, hideInValue) : values;
    return { name, family, sensitive, cells: safe, lengths: lengths as number[], repeated: repeated?.get(name) };
  });
  const fingerprint = fingerprintOf(hashes, profile, relation.columns);
  return { ...whole, fingerprint, rows, size: hashes.length, columns: sampled, twins: twinsOf(hashes) };
}

/** The profile stands in for the rows that were not drawn. A mean's last digits depend on the order of its sum. */
function fingerprintOf(hashes: Cells, profile: Profile, columns: Column[]): string {
  const drawn = hashes.reduce((sum, hash) => sum + BigInt(hash ?? 0), 0n);
  const measured = columns.map(({ name }, at) => {
    const { count, min, max, mean } =
      (hashes.length < profile.rows || at >= MOST_COLUMNS ? profile.columns[name] : undefined) ?? {};
    return [count, min, max, mean?.toPrecision(9)];
  });
  return createHash('sha256').update(`${profile.rows} ${drawn} ${measured}`).digest('hex').slice(0, 16);
}

/** 53 bits, which a JavaScript number holds. */
const hashOf = (values: string[]): string => `(hash(${values.join(', ')}) >> 11)`;
const rowHash = (columns: Column[]): string => hashOf(columns.map((_, at) => `c${at}`));
const isAmong = (hash: string, share: number): string => `${hash} < ${Math.ceil(Math.min(1, share) * 2 ** 53)}`;

function termsOf({ type }: Column, at: number): string[] {
  const family = familyOf(type);
  if (family === 'number') return [`CAST(c${at} AS DOUBLE)`];
  if (family === 'time') return [`CASE WHEN isfinite(c${at}) THEN epoch(c${at}) * 1000 END`];
  const text = `CAST(c${at} AS VARCHAR)`;
  const ends = `left(${text}, ${LONGEST_TEXT - 40}) || right(${text}, 40)`;
  return [
    `CASE WHEN length(${text}) > ${LONGEST_TEXT} THEN ${ends} ELSE ${text} END`,
    `CAST(length(${text}) AS DOUBLE)`,
  ];
}

async function fetchRows(from: string, columns: Column[]): Promise<Drawn> {
  if (columns.length === 0) return { cells: [], hashes: [], duplicates: 0 };
  const terms = columns.map(termsOf);
  const select = `SELECT CAST(${rowHash(columns)} AS DOUBLE), ${terms.flat().join(', ')} FROM ${from}`;
  const [hashes = [], ...all] = await (await getEngine()).columns<Value | null>(select);
  const duplicates = hashes.length > 0 ? 1 - new Set(hashes).size / hashes.length : 0;
  return { cells: terms.map(({ length }) => all.splice(0, length)), hashes, duplicates };
}

async function skim(source: string, columns: Column[], rows: number, size: number, stretches: number): Promise<Drawn> {
  const engine = await getEngine();
  const table = engine.uniqueName('skimmed');
  const pace = { take: Math.round(SKIM.rows / stretches), every: Math.round(rows / stretches) };
  await runSkimming(`CREATE TABLE ${table} AS FROM ${source}`, pace);
  const [skimmed] = await engine.rows(`SELECT count(*) AS rows FROM ${table}`);
  const drawn = await drawSome(table, columns, Number(skimmed?.rows), size);
  await engine.run(`DROP TABLE ${table}`);
  return { ...drawn, grain: 1 / stretches };
}

/** One pass. Rows are chosen by their hash, so a row's duplicates come with it, wherever in the delivery they are. */
async function drawSome(source: string, columns: Column[], rows: number, size: number): Promise<Drawn> {
  const engine = await getEngine();
  const [table, hash] = [engine.uniqueName('drawn'), rowHash(columns)];
  await engine.run(`CREATE TABLE ${table} AS FROM ${source} WHERE ${isAmong(hash, size / rows)}`);
  const [tally] = await engine.rows(
    `SELECT count(*) AS kinds, sum(times) AS drawn, max(times) AS most
     FROM (SELECT count(*) AS times FROM ${table} GROUP BY ${hash})`,
  );
  const isFair = Math.abs(Number(tally?.drawn) - size) < 5 * Math.sqrt(size) && Number(tally?.most) < size / 100;
  // Where many rows are alike, all of them are drawn or none. Then the rows are chosen by their position instead.
  const byPosition = `(SELECT *, row_number() OVER () AS position FROM ${source}) WHERE ${isAmong(hashOf(['position']), size / rows)}`;
  const drawn = await fetchRows(isFair ? `${table} ORDER BY 1` : byPosition, columns);
  await engine.run(`DROP TABLE ${table}`);
  if (!isFair) return { ...drawn, duplicates: Math.max(drawn.duplicates, 1 - Number(tally?.kinds) / size) };
  return { ...drawn, repeated: await repeatedKeys(source, keysAmong(columns, drawn), (4 * size) / rows) };
}

/** The columns that look like keys, with their positions. */
function keysAmong(columns: Column[], { cells, hashes }: Drawn): [string, number][] {
  const rows = new Set(hashes).size;
  const unique = columns.flatMap(({ name, type }, at): [string, number][] => {
    const canBeKey = type === 'string' || type === 'uuid' || kindOf(type) === 'integer';
    return canBeKey && new Set(cells[at]?.[0]).size > 0.99 * rows ? [[name, at]] : [];
  });
  const named = unique.filter(([name]) => namesNoQuantity(name));
  return named.length > 0 ? named.slice(0, MOST_KEYS) : unique.slice(0, 1);
}

/** A sample of rows seldom holds both that share a key, so a key is sampled by its own hash. */
async function repeatedKeys(source: string, keys: [string, number][], share: number): Promise<Map<string, number>> {
  const engine = await getEngine();
  const repeated = new Map<string, number>();
  for (const [name, at] of keys) {
    const [row] = await engine.rows(
      `SELECT 1 - count(DISTINCT c${at}) / greatest(1, count(*)) AS share
       FROM ${source} WHERE c${at} IS NOT NULL AND ${isAmong(hashOf([`c${at}`]), share)}`,
    );
    repeated.set(name, Number(row?.share));
  }
  return repeated;
}

function twinsOf(hashes: Cells): number[] {
  const first = new Map<unknown, number>();
  for (const [at, hash] of hashes.entries()) {
    const twin = first.get(hash);
    if (twin !== undefined) return [twin, at];
    first.set(hash, at);
  }
  return [];
}
