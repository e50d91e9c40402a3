import { getEngine } from '../frame/engine.js';
import type { Relation } from '../frame/relation.js';
import { isNumeric, kindOf, toSqlType } from '../schema/column-type.js';
import { quoteName, quoteValue } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';
import type { ColumnProfile, Profile } from './profile-model.js';

/** SQL aggregates, or their results, by name. */
type Aggregates = Record<string, string>;
type Measured = Record<string, unknown>;

export const MOST_CATEGORIES = 20;
// The engine's memory for one query grows with its width.
const COLUMNS_PER_PASS = 500;
// Brings the squares of the largest doubles within range. A power of two, so that scaling rounds nothing.
const SHRINK = 2 ** -600;

/**
 * One pass measures every column. A second counts outliers, only where the extremes show that there are some.
 * NaN and the infinities count as values, but are left out of every other statistic.
 */
export async function profileRelation(relation: Relation, { detailed = false } = {}): Promise<Profile> {
  const { columns } = relation;
  const first = await measure(relation, [{ rows: 'count(*)' }, ...columns.map((each) => firstPass(each, detailed))]);
  const rows = Number(first.shift()?.rows);
  const measured = await remeasureNonFinite(relation, first);
  const profiles = columns.map((column, at) => ({ column, profile: summarise(column, rows, measured[at] ?? {}) }));
  const second = await measure(
    relation,
    profiles.map(({ column, profile }, at) => ({
      ...outliers(column, profile, measured[at]),
      ...categories(column, measured[at]),
    })),
  );
  const entries = profiles.map(({ column, profile }, at) => [column.name, { ...profile, ...details(second[at]) }]);
  return { rows, columns: Object.fromEntries(entries) };
}

/** Evaluates each set of aggregates. If all are empty, nothing is read. */
async function measure(relation: Relation, sets: Aggregates[]): Promise<Measured[]> {
  const engine = await getEngine();
  const wanted = sets.map((set, at) => ({ set, at })).filter(({ set }) => Object.keys(set).length > 0);
  const results: Measured = {};
  for (let start = 0; start < wanted.length; start += COLUMNS_PER_PASS) {
    const terms = wanted
      .slice(start, start + COLUMNS_PER_PASS)
      .flatMap(({ set, at }) => Object.entries(set).map(([name, sql]) => `${sql} AS ${name}_${at}`));
    const [row] = await engine.rows(`SELECT ${terms.join(', ')} FROM (${relation.sql}) AS source`);
    Object.assign(results, row);
  }
  return sets.map((set, at) => Object.fromEntries(Object.keys(set).map((name) => [name, results[`${name}_${at}`]])));
}

function source({ name }: Column): string {
  return `source.${quoteName(name)}`;
}

function firstPass(column: Column, detailed: boolean): Aggregates {
  const value = source(column);
  const count = `count(${value})`;
  const kind = kindOf(column.type);
  if (isNumeric(column.type)) return { count, ...extremes(value), ...moments(`CAST(${value} AS DOUBLE)`) };
  if (kind === 'temporal') return { count, ...extremes(`CAST(${value} AS ${toSqlType(column.type)})`) };
  return detailed && (kind === 'string' || kind === 'boolean')
    ? { count, distinct: `approx_count_distinct(${value})` }
    : { count };
}

function extremes(value: string): Aggregates {
  return { min: `min(${value})`, max: `max(${value})` };
}

function moments(value: string): Aggregates {
  // Welford's method, as in stddev_samp, which however fails the whole query on a NaN.
  return { mean: `avg(${value})`, variance: `covar_samp(${value}, ${value})` };
}

/** Measures again the columns that NaN, an infinity or an overflow spoiled, so that clean ones pay for no check. */
async function remeasureNonFinite(relation: Relation, first: Measured[]): Promise<Measured[]> {
  let measured = first;
  for (const scale of [1, SHRINK]) {
    const again = await measure(
      relation,
      relation.columns.map((column, at) => {
        if (Object.values(measured[at] ?? {}).every((each) => typeof each !== 'number' || Number.isFinite(each)))
          return {};
        const finite = `CASE WHEN isfinite(${source(column)}) THEN CAST(${source(column)} AS DOUBLE) END`;
        const counted = { finite: `count(${finite})`, scale: quoteValue(scale) };
        return { ...extremes(finite), ...moments(`${finite} * ${quoteValue(scale)}`), ...counted };
      }),
    );
    measured = measured.map((earlier, at) => ({ ...earlier, ...again[at] }));
  }
  return measured;
}

function summarise({ type }: Column, rows: number, measured: Measured): ColumnProfile {
  const count = Number(measured.count);
  const nonFinite = count - Number(measured.finite ?? count);
  const counts = { type, count, nulls: rows - count, ...(nonFinite > 0 && { nonFinite }) };
  if (measured.min === undefined || measured.min === null) return counts;
  const [min, max] = [extreme(measured.min, type), extreme(measured.max, type)];
  if (!isNumeric(type)) return { ...counts, min, max };
  const scale = Number(measured.scale ?? 1);
  // Rounding in the sum must not give a constant column a mean beside its value.
  const mean = Math.min(Math.max(Number(measured.mean) / scale, Number(min)), Number(max));
  const stddev = min === max ? 0 : Math.sqrt(Math.max(0, Number(measured.variance))) / scale;
  const spread = measured.variance !== null && Number.isFinite(stddev) ? { stddev } : {};
  return { ...counts, mean, ...spread, min, max, outliers: 0 };
}

/** A number where that keeps every digit, else text. */
function extreme(value: unknown, type: string): number | string {
  if (value instanceof Date) return value.toJSON() ?? 'infinity';
  if (typeof value === 'number') return value;
  const text = String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : text;
  return isNumeric(type) && text.replace(/\.?0*$|\D/g, '').length <= 15 ? Number(text) : text;
}

function outliers(column: Column, { mean, stddev, min, max }: ColumnProfile, { scale }: Measured = {}): Aggregates {
  if (mean === undefined || !stddev) return {};
  const [low, high] = [mean - 2 * stddev, mean + 2 * stddev];
  // The engine compares integers several times faster than doubles.
  const whole = kindOf(column.type) === 'integer' && typeof min === 'number' && typeof max === 'number';
  const value = whole ? source(column) : `CAST(${source(column)} AS DOUBLE)`;
  const beyond = [
    ...(Number(min) < low ? [`${value} < ${quoteValue(whole ? Math.ceil(low) : low)}`] : []),
    ...(Number(max) > high ? [`${value} > ${quoteValue(whole ? Math.floor(high) : high)}`] : []),
  ];
  // Only a column that was measured again, and so has a scale, can hold NaN or an infinity.
  const finite = scale === undefined ? '' : ` AND isfinite(${value})`;
  return beyond.length === 0 ? {} : { outliers: beyond.map((side) => `count_if(${side}${finite})`).join(' + ') };
}

function categories(column: Column, { distinct }: Measured = {}): Aggregates {
  // The count is an estimate, so it only rules columns out.
  if (!distinct || Number(distinct) > 2 * MOST_CATEGORIES) return {};
  return { categories: `list(DISTINCT CAST(${source(column)} AS VARCHAR))` };
}

function details({ outliers, categories }: Measured = {}): Partial<ColumnProfile> {
  if (outliers !== undefined) return { outliers: Number(outliers) };
  const values = Array.isArray(categories) ? categories.filter((each) => each !== null) : undefined;
  return values && values.length <= MOST_CATEGORIES ? { categories: values.sort() } : {};
}
