import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { skimming } from '../../frame/skim.js';
import { kindOf } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { clamp } from '../baseline/arithmetic.js';
import { namesNoQuantity } from '../table/roles.js';
import { familyOf } from './family.js';
import type { Family, Sample, SampledColumn, Value } from './model.js';

const MOST_COLUMNS = 300;
const SAMPLE = { cells: 200_000, leastRows: 1000, mostRows: 4000 };
/** Of a file that is slow to read, about this many rows are looked through for the sample. */
const SKIMMED_ROWS = 130_000;
const LONGEST_TEXT = 200;
const MOST_KEYS = 2;

export interface SampleRequest {
  relation: Relation;
  rows: number;
  skims: boolean;
  isSensitive(column: string, family: Family): boolean;
}

type Cells = (Value | null)[];
type Drawn = Pick<Sample, 'fingerprint' | 'duplicates'> & {
  cells: Cells[];
  hashes: Cells;
  repeated?: Map<string, number>;
};

/** Which rows are drawn depends on the rows alone, so the same data always gives the same sample. */
export async function drawSample({
  relation,
  rows,
  skims,
  isSensitive,
}: SampleRequest): Promise<Omit<Sample, 'layout'>> {
  const columns = relation.columns.slice(0, MOST_COLUMNS);
  const renamed = columns.map(({ name }, at) => `${quoteName(name)} AS c${at}`);
  const source = `(SELECT ${renamed.join(', ') || 'NULL'} FROM (${relation.sql}))`;
  const size = clamp(Math.round(SAMPLE.cells / columns.length), SAMPLE.leastRows, SAMPLE.mostRows);
  const { cells, hashes, repeated, ...whole } =
    rows <= size || columns.length === 0
      ? await drawAll(source, columns)
      : await (skims && rows > 2 * SKIMMED_ROWS ? drawSkimming : drawSome)(source, columns, rows, size);

  const sampled = columns.map(({ name, type }): SampledColumn => {
    const family = familyOf(type);
    const [values = [], lengths] = cells.splice(0, family === 'text' ? 2 : 1);
    const sensitive = isSensitive(name, family);
    return { name, family, sensitive, cells: values, lengths: lengths as number[], repeated: repeated?.get(name) };
  });
  const fingerprint = `${rows}:${whole.fingerprint}`;
  return { ...whole, fingerprint, rows, size: hashes.length, columns: sampled, twins: twinsOf(hashes) };
}

const namesOf = (columns: Column[]): string[] => columns.map((_, at) => `c${at}`);

/** 53 bits, which a JavaScript number holds. */
const hashOf = (values: string[]): string => `(hash(${values.join(', ')}) >> 11)`;
const isAmong = (hash: string, share: number): string => `${hash} < ${Math.ceil(share * 2 ** 53)}`;

/** One term for a number or a time. Two for text: itself and its length. */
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

async function fetchRows(from: string, columns: Column[]): Promise<Pick<Drawn, 'cells' | 'hashes'>> {
  if (columns.length === 0) return { cells: [], hashes: [] };
  const terms = [`CAST(${hashOf(namesOf(columns))} AS DOUBLE)`, ...columns.flatMap(termsOf)];
  const [hashes = [], ...cells] = await (await getEngine()).columns<Value | null>(
    `SELECT ${terms.join(', ')} FROM ${from}`,
  );
  return { cells, hashes };
}

async function drawAll(source: string, columns: Column[]): Promise<Drawn> {
  const { cells, hashes } = await fetchRows(source, columns);
  const fingerprint = String(hashes.reduce((sum, hash) => sum + BigInt(hash ?? 0), 0n));
  return { cells, hashes, fingerprint, duplicates: hashes.length > 0 ? 1 - new Set(hashes).size / hashes.length : 0 };
}

async function drawSkimming(source: string, columns: Column[], rows: number, size: number): Promise<Drawn> {
  const engine = await getEngine();
  const table = engine.uniqueName('skimmed');
  await skimming(SKIMMED_ROWS / rows, () => engine.run(`CREATE TABLE ${table} AS FROM ${source}`));
  const [skimmed] = await engine.rows(`SELECT count(*) AS rows FROM ${table}`);
  const drawn = await drawSome(table, columns, Number(skimmed?.rows), size);
  await engine.run(`DROP TABLE ${table}`);
  return drawn;
}

/** One pass. Rows are chosen by their hash, so a row's duplicates come with it, wherever in the delivery they are. */
async function drawSome(source: string, columns: Column[], rows: number, size: number): Promise<Drawn> {
  const engine = await getEngine();
  const names = namesOf(columns);
  const table = engine.uniqueName('drawn');
  await engine.run(
    `CREATE TABLE ${table} AS
     SELECT CASE WHEN ${isAmong('h', size / rows)} THEN h END AS drawn, count(*) AS times, sum(h) AS total,
       ${names.map((name) => `first(${name}) AS ${name}`).join(', ')}
     FROM (SELECT *, ${hashOf(names)} AS h FROM ${source}) GROUP BY 1`,
  );
  const [tally] = await engine.rows(
    `SELECT CAST(sum(total) AS VARCHAR) AS total, count(drawn) AS kinds, sum(times) FILTER (drawn IS NOT NULL) AS rows,
       max(times) FILTER (drawn IS NOT NULL) AS most FROM ${table}`,
  );
  const [kinds, drawn, most] = [Number(tally?.kinds), Number(tally?.rows), Number(tally?.most)];
  // Where many rows are alike, all of them are drawn or none. Such rows are chosen by their position instead.
  const isFair = Math.abs(drawn - size) < 5 * Math.sqrt(size) && most < size / 100;
  const fetched = await fetchRows(
    isFair
      ? `(SELECT *, unnest(range(times)) FROM ${table} WHERE drawn IS NOT NULL) ORDER BY drawn`
      : `(SELECT *, row_number() OVER () AS position FROM ${source}) WHERE ${isAmong(hashOf(['position']), size / rows)}`,
    columns,
  );
  const repeated = isFair ? await repeatedKeys(source, columns, table, (4 * size) / rows) : undefined;
  await engine.run(`DROP TABLE ${table}`);
  return {
    ...fetched,
    repeated,
    fingerprint: String(tally?.total),
    duplicates: Math.max(0, 1 - kinds / (isFair ? drawn : size)),
  };
}

/** A sample of rows seldom holds both that share a key. So the columns that look like keys are sampled by their own hash. */
async function repeatedKeys(
  source: string,
  columns: Column[],
  drawn: string,
  share: number,
): Promise<Map<string, number>> {
  const engine = await getEngine();
  const possible = columns.flatMap(({ name, type }, at) =>
    type === 'string' || type === 'uuid' || kindOf(type) === 'integer' ? { name, term: `c${at}` } : [],
  );
  const tests = possible.map(({ term }) => `count(DISTINCT ${term}) > 0.99 * count(*) AS ${term}`);
  const [isUnique] =
    tests.length > 0 ? await engine.rows(`SELECT ${tests.join(', ')} FROM ${drawn} WHERE drawn IS NOT NULL`) : [];
  const unique = possible.filter(({ term }) => isUnique?.[term]);
  const named = unique.filter(({ name }) => namesNoQuantity(name));
  const repeated = new Map<string, number>();
  for (const { name, term } of named.length > 0 ? named.slice(0, MOST_KEYS) : unique.slice(0, 1)) {
    const [row] = await engine.rows(
      `SELECT 1 - count(DISTINCT ${term}) / greatest(1, count(*)) AS share
       FROM ${source} WHERE ${term} IS NOT NULL AND ${isAmong(hashOf([term]), Math.min(1, share))}`,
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
