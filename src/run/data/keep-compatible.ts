import { evolve, type NewColumn } from '../../datasets/evolve.js';
import type { DatasetVersion } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import { withColumns } from '../../datasets/with-columns.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { reversibleCast } from '../../frame/values/exact-cast.js';
import type { Output } from '../../job/resolve-sources.js';
import { fieldsOf, isNumeric, itemTypeOf, kindOf } from '../../schema/column-type.js';
import { quoteName, quoteValue } from '../../schema/quote.js';
import type { Column, ColumnType } from '../../schema/spec.js';
import { widens } from '../../schema/widens.js';
import type { Profile } from '../../stats/profile-model.js';
import { PermanentError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';

/** SQL that is true for a value that the other type does not hold. Undefined if it holds them all. */
function misfit(value: string, type: ColumnType, to: ColumnType): string | undefined {
  if (type === to) return undefined;
  const [item, toItem] = [itemTypeOf(type), itemTypeOf(to)];
  if (item && toItem) {
    const test = misfit('tidemark_item', item, toItem);
    return test && `len(list_filter(${value}, lambda tidemark_item: ${test})) > 0`;
  }
  const toFields = new Map(fieldsOf(to)?.map((field) => [field.name, field.type]));
  const tests = (fieldsOf(type) ?? []).flatMap(
    ({ name, type: own }) =>
      misfit(`struct_extract(${value}, ${quoteValue(name)})`, own, toFields.get(name) ?? own) ?? [],
  );
  if (tests.length > 0) return `(${tests.join(') OR (')})`;
  if (type === 'string') return `${value} IS NOT NULL`;
  if (!isNumeric(type) || !isNumeric(to)) return undefined;
  if (to === 'float64' && /int(64|128)/.test(type)) return `${value} NOT BETWEEN ${-(2 ** 53)} AND ${2 ** 53}`;
  if (widens(type, to)) return undefined;
  return `${value} IS NOT NULL AND (${reversibleCast(value, type, to).exact}) IS NOT TRUE`;
}

async function lostValues(from: Column[], to: Column[], rows: () => Promise<Relation>): Promise<string[]> {
  const types = new Map(to.map(({ name, type }) => [name, type]));
  const problems: string[] = [];
  for (const column of from) {
    const type = types.get(column.name) ?? column.type;
    const test = misfit(quoteName(column.name), column.type, type);
    if (!test) continue;
    const found = await (await getEngine()).rows(`SELECT 1 FROM (${(await rows()).sql}) WHERE ${test} LIMIT 1`);
    const loss = isNumeric(type) ? 'would lose digits as' : `has a value of ${column.type} that does not fit`;
    if (found.length > 0) problems.push(`column "${column.name}" ${loss} ${type}`);
  }
  return problems;
}

/** Somebody may have cast the column to a decimal on purpose. */
function noteFloats(now: NewColumn[], columns: Column[], { dataset }: Output, { recorder, job }: RunScope): void {
  for (const [at, { name, type, empty }] of now.entries()) {
    if (empty || kindOf(type) !== 'decimal' || columns[at]?.type !== 'float64') continue;
    recorder.note(
      `Column "${name}" of dataset "${dataset}" stays float64, which holds this run's ${type} values. ` +
        `"tidemark run ${job.manifest.name} --full" replaces the dataset, and changes the type.`,
    );
  }
}

async function problemsOf(rows: Relation, columns: Column[], rule: Output, latest: DatasetVersion, scope: RunScope) {
  const problems = await lostValues(rows.columns, columns, async () => rows);
  if (rule.mode === 'replace') return problems;
  if (String(rule.partitionBy) !== String(latest.partitionBy)) problems.push('its partitions would change');
  const lacking = rule.key.find((name) => !latest.columns.some((column) => column.name === name));
  // A null there would make one key of them all, unless the rest of the key tells them apart.
  if (lacking && !latest.key?.every((name) => rule.key.includes(name)))
    problems.push(`its earlier rows lack "${lacking}" of the key`);
  const kept = async (): Promise<Relation> =>
    datasetRelation(scope.project.datasetsRoot, await scope.host.files(latest.dataset, latest.version), latest.columns);
  return [...problems, ...(await lostValues(latest.columns, columns, kept))];
}

/** Gives the rows the columns of the dataset's next version, or refuses a change that would break its readers. */
export async function keepCompatible(
  { rows, profile, retyped }: { rows: Relation; profile: Profile; retyped: boolean },
  rule: Output,
  latest: DatasetVersion,
  scope: RunScope,
): Promise<Relation> {
  const now = rows.columns.map((column) => ({ ...column, empty: profile.columns[column.name]?.count === 0 }));
  const evolution = evolve(latest.columns, now, { declared: retyped || rule.schema !== undefined });
  const problems =
    evolution.kind === 'breaking' ? evolution.problems : await problemsOf(rows, evolution.columns, rule, latest, scope);
  if (evolution.kind === 'compatible' && problems.length === 0) {
    noteFloats(now, evolution.columns, rule, scope);
    return withColumns(rows, evolution.columns);
  }
  const { name, incrementalVersion } = scope.job.manifest;
  const raise = incrementalVersion === undefined ? '' : 'raise incremental.version or ';
  const cost = raise || rule.mode === 'replace' ? '' : ", which keeps only that run's rows";
  const canKeep = retyped && !rule.schema && evolve(latest.columns, now, { declared: false }).kind === 'compatible';
  const keep = canKeep ? ` To keep the dataset's types, run "tidemark keep-rows ${name}".` : '';
  throw new PermanentError(
    `this would break dataset "${rule.dataset}" for its readers: ${problems.join('; ')}. ` +
      `If the change is meant, ${raise}run "tidemark run ${name} --full"${cost}.${keep}`,
  );
}
