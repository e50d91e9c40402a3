import { resolve } from 'node:path';
import { type Frame, isFrame, relationOf } from '../../frame/frame.js';
import { inferColumns } from '../../frame/infer-type.js';
import { literalRelation } from '../../frame/literal-frame.js';
import type { Relation } from '../../frame/relation.js';
import { kindOf } from '../../schema/column-type.js';
import type { Column } from '../../schema/spec.js';
import { typedValue } from '../../schema/typed-value.js';
import { found, NotFoundError } from '../../support/errors.js';
import { assertNone } from '../report.js';
import { Coverage } from './coverage.js';
import type { OddRows } from './odd-rows.js';
import { profileFile, readSavedProfile, type SavedInput, savedInputOf } from './saved-profile.js';
import { unlikeProduction } from './unlike-production.js';

export interface RealisticOptions {
  /** The project's folder. The current one by default. */
  project?: string;
  /** Rows that have the values of one of these objects are unlike production on purpose. */
  odd?: Exclude<OddRows, true>;
  /** The rows must also have each of production's columns, its nulls and its new categories. */
  cover?: boolean;
}

/** Fails, saying how, unless the rows look like the saved profile of `input`, which is written `JOB.INPUT`. */
export async function assertRealistic(
  rows: Frame | readonly object[],
  input: string,
  { project, odd, cover }: RealisticOptions = {},
): Promise<void> {
  const [job = '', name = ''] = input.split('.');
  const profile = readSavedProfile(resolve(project ?? '.'), job);
  if (!profile)
    throw new NotFoundError(`There is no ${profileFile(job)}. Save it with "tidemark data profile ${job}".`);
  const saved = savedInputOf(profile, name);
  if (!saved) {
    const inputs = Object.keys(profile.inputs).map((each) => `${job}.${each}`);
    throw new NotFoundError(`${profileFile(job)} has no input "${input}" ${found(inputs)}.`);
  }

  const relation = isFrame(rows) ? await relationOf(rows, { ordered: true }) : typedLike(saved, rows);
  const problems = await unlikeProduction(relation, saved, odd);
  if (cover) {
    const coverage = new Coverage(saved);
    await coverage.add(relation);
    problems.push(...coverage.gaps());
  }
  assertNone(`The rows do not look like ${input} in ${profileFile(job)}`, problems);
}

/** Dates and decimals are text in JavaScript, so text takes production's type wherever it is a value of that type. */
function typedLike(saved: SavedInput, rows: readonly object[]): Relation {
  if (rows.length === 0)
    return literalRelation(
      rows,
      saved.columns.map(({ name, type = 'string' }) => ({ name, type })),
    );
  const columns = inferColumns(rows as Record<string, unknown>[]).map((column): Column => {
    const type = saved.columns.find(({ name }) => name === column.name)?.type;
    if (type === undefined || !['temporal', 'decimal', 'nested', 'other'].includes(kindOf(type))) return column;
    const values = rows.map((row) => (row as Record<string, unknown>)[column.name]);
    return values.every((value) => fits(value, type)) ? { ...column, type } : column;
  });
  return literalRelation(rows, columns);
}

function fits(value: unknown, type: string): boolean {
  try {
    return Boolean(typedValue(value, type));
  } catch {
    return false;
  }
}
