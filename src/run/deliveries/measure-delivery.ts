import { sizeIn } from '../../datasets/stamp.js';
import { looseName } from '../../formats/match-names.js';
import type { Relation } from '../../frame/relation.js';
import type { Ingested, IngestedSource } from '../../ingest/ingest.js';
import type { SourceColumn } from '../../ingest/load-source.js';
import { columnsFromNames } from '../../job/inputs/table.js';
import type { Input } from '../../job/resolve-sources.js';
import { kindOf, toSqlType } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import { contentOf, familyOf } from '../../stats/deliveries/family.js';
import type { Layout, Sample } from '../../stats/deliveries/model.js';
import { drawSample, type SampleRequest } from '../../stats/deliveries/sample.js';
import { profileRelation } from '../../stats/profile.js';
import { inputStats } from '../../stats/run-stats.js';
import { FEW_ROWS } from '../../stats/table/events.js';
import type { Delivery, ReadFile } from './model.js';

const MOST_SKIMMED = 8;

export interface Measured {
  /** Named as the run's own. */
  stats: Record<string, number>;
  sample: Sample;
  /** It is all that the run read of the input. */
  isAll: boolean;
}

/** Measures the rows of a delivery: those of its files or its position, or else all. */
export function deliveryMeter(
  input: Input,
  ingested: Ingested,
  isSensitive: SampleRequest['isSensitive'],
): (delivery: Delivery) => Promise<Measured> {
  const positionOf = new Map(ingested.sources.map(({ name }, at) => [name, at]));
  const fromNames = columnsFromNames(input);
  return async ({ files, position }) => {
    const unnamed = position === undefined ? [...positionOf.values()] : [position];
    const positions = files.length > 0 ? files.flatMap(({ name }) => positionOf.get(name) ?? []) : unnamed;
    const sources = positions.flatMap((at) => ingested.sources[at] ?? []);
    const isAll = positions.length === ingested.sources.length;
    const own = ownColumns(sources, fromNames);
    const all = ingested.rowsOf(positions);
    const relation = isAll || input.schema ? all : asDelivered(all, own, fromNames);
    const profile = isAll ? ingested.profile : await profileRelation(relation);
    const rejected = sources.reduce((sum, source) => sum + source.rejected, 0);

    // Yesterday's file under today's name is still yesterday's file. Nor is a part of a name that counts up any news.
    const isPartOfName = ({ name }: Column): boolean =>
      fromNames.some((part) => part.name === name && (part.type !== 'string' || files.length === 1));
    const columns = relation.columns.filter((column) => !isPartOfName(column));
    // Each file is skimmed from its start, so many small ones would give only their first rows.
    const stretches =
      sources.length <= MOST_SKIMMED
        ? sources.reduce((least, each) => Math.min(least, each.stretches ?? 0), Number.POSITIVE_INFINITY)
        : 0;
    const drawn = await drawSample({ relation: { ...relation, columns }, profile, stretches, isSensitive });
    const layout: Layout = [...own.values()].map(({ name, type }) => (type ? [name, contentOf(type)] : [name]));
    const rowsIn = async ({ name }: ReadFile): Promise<number> =>
      (await profileRelation({ ...ingested.rowsOf([positionOf.get(name) ?? 0]), columns: [] })).rows;
    const copy = await largestCopy(files, rowsIn);
    return { stats: inputStats(input.name, profile, rejected), sample: { ...drawn, layout, copy }, isAll };
  };
}

async function largestCopy(files: ReadFile[], rowsIn: (file: ReadFile) => Promise<number>): Promise<Sample['copy']> {
  const [largest] = files.filter(({ copyOf }) => copyOf).sort((a, b) => sizeIn(b.stamp) - sizeIn(a.stamp));
  return largest?.copyOf && (await rowsIn(largest)) >= FEW_ROWS
    ? { name: largest.name, of: largest.copyOf }
    : undefined;
}

/** By loose name. Where files differ on a column's type it is text, as it is when they are read together. */
function ownColumns(sources: IngestedSource[], fromNames: Column[]): Map<string, SourceColumn> {
  const columns = new Map<string, SourceColumn>();
  for (const { name, type } of sources.flatMap(({ layout }) => layout)) {
    const known = columns.get(looseName(name));
    const differs = type && known?.type && contentOf(type) !== contentOf(known.type);
    columns.set(looseName(name), { name: known?.name ?? name, type: differs ? 'string' : (known?.type ?? type) });
  }
  for (const { name } of fromNames) columns.delete(looseName(name));
  return columns;
}

/** Without the columns that only other files have, and with the types that other files widened to text. */
function asDelivered({ sql, columns }: Relation, own: Map<string, SourceColumn>, fromNames: Column[]): Relation {
  const kept = columns.flatMap((column) => {
    const { type = column.type } = own.get(looseName(column.name)) ?? {};
    if (!own.has(looseName(column.name)) && !fromNames.some(({ name }) => name === column.name)) return [];
    if (familyOf(type) === familyOf(column.type)) return { ...column, term: quoteName(column.name) };
    const wide = kindOf(type) === 'temporal' ? 'timestamp' : 'float64';
    return {
      ...column,
      type: wide,
      term: `TRY_CAST(${quoteName(column.name)} AS ${toSqlType(wide)}) AS ${quoteName(column.name)}`,
    };
  });
  return {
    sql: `SELECT ${kept.map(({ term }) => term).join(', ') || 'NULL'} FROM (${sql})`,
    columns: kept.map(({ name, type }) => ({ name, type })),
  };
}
