import { isDeepStrictEqual } from 'node:util';
import type { ReadOptions } from '../formats/read-options.js';
import type { ColumnSpec } from '../schema/spec.js';
import { widens } from '../schema/widens.js';
import type { WriteMode } from './model.js';

type Declared = Omit<ColumnSpec, 'sensitive'>[];

export interface InputRecipe {
  name: string;
  kind: string;
  source: string;
  /** A hash of where the source is, if only a secret tells that. */
  origin?: string;
  /** The options that decide which rows the input gives, by the names that users know. */
  options: ReadOptions & { read: string; duplicates: string; cursor?: string };
  columns?: Declared;
  rules?: string[];
}

export interface OutputRecipe {
  dataset: string;
  options: { mode: WriteMode; key: string[]; orderBy?: string };
  columns?: Declared;
}

/**
 * All of a job's definition that decides its datasets' rows, but for the transform, which has `incremental.version`.
 * It is stored, so a field that is added must be optional.
 */
export interface Recipe {
  inputs: InputRecipe[];
  outputs: OutputRecipe[];
}

/** What a job's rows were made with: `kept` if a person has vouched for them, null if nothing was recorded. */
export type StoredRecipe = Recipe | 'kept' | null;

export interface Edit {
  words: string;
  /** The published rows are not what the job would give now. Any other edit only adds to what they can hold. */
  outdates: boolean;
  /** A type that differs from the dataset's is then meant, and no accident of one delivery. */
  retypes?: boolean;
  /** The input that was edited. */
  input?: string;
}

function changedOptions(place: string, before: object, now: object): Edit[] {
  const [was, is] = [new Map(Object.entries(before)), new Map(Object.entries(now))];
  return [...new Set([...was.keys(), ...is.keys()])]
    .filter((name) => !isDeepStrictEqual(was.get(name), is.get(name)))
    .map((name) => ({ words: `the option ${name} of ${place} changed`, outdates: true }));
}

function changedColumn(place: string, was: Declared[number] | undefined, now: Declared[number]): Edit[] {
  const column = `column "${now.name}" of ${place}`;
  if (!was) return [{ words: `${column} is new`, outdates: false }];
  if (was.format !== now.format) return [{ words: `the format of ${column} changed`, outdates: true }];
  if (was.type === now.type)
    return isDeepStrictEqual(was, now) ? [] : [{ words: `the rules of ${column} changed`, outdates: false }];
  // A float32 has been rounded: 0.1 would widen to 0.10000000149.
  const outdates = !widens(was.type, now.type) || was.type === 'float32';
  return [{ words: `${column} changed from ${was.type} to ${now.type}`, outdates, retypes: outdates }];
}

function changedColumns(place: string, before: Declared | undefined, now: Declared | undefined): Edit[] {
  if (!before && now) return [{ words: `${place} was given a schema`, outdates: false, retypes: true }];
  const known = new Map(before?.map((column) => [column.name, column]));
  return now?.flatMap((column) => changedColumn(place, known.get(column.name), column)) ?? [];
}

function changedInput(was: InputRecipe | undefined, now: InputRecipe): Edit[] {
  if (!was) return [];
  const place = `input "${now.name}"`;
  // Without a schema, the options decide the types too.
  const options = changedOptions(place, was.options, now.options).map((edit) => ({ ...edit, retypes: !now.columns }));
  const edits: Edit[] = [...options, ...changedColumns(place, was.columns, now.columns)];
  // What a snapshot held cannot be read again, so no rebuild would do better.
  if (was.options.read === 'snapshot' && now.options.read === 'snapshot')
    return edits.filter(({ retypes }) => retypes).map((edit) => ({ ...edit, outdates: false }));
  if (was.kind !== now.kind || was.source !== now.source) {
    // Files that a pattern no longer matches are like files that were deleted.
    const outdates = was.kind !== 'files' || now.kind !== 'files';
    edits.unshift({ words: `${place} changed from "${was.source}" to "${now.source}"`, outdates });
  } else if (was.origin && now.origin && was.origin !== now.origin) {
    edits.unshift({ words: `the secret of ${place} names another host or database`, outdates: true });
  }
  if (was.rules && now.rules && !isDeepStrictEqual(was.rules, now.rules))
    edits.push({ words: `the rules of ${place} changed`, outdates: false });
  return edits;
}

function changedOutput(was: OutputRecipe | undefined, now: OutputRecipe): Edit[] {
  const place = `dataset "${now.dataset}"`;
  if (!was) return [{ words: `${place} was left out of earlier runs`, outdates: true }];
  return [...changedOptions(place, was.options, now.options), ...changedColumns(place, was.columns, now.columns)];
}

/** How a job's definition differs from the one that made its rows. */
export function editsSince(before: StoredRecipe, now: Recipe): Edit[] {
  if (before === null || before === 'kept') return [];
  const inputs = new Map(before.inputs.map((input) => [input.name, input]));
  const outputs = new Map(before.outputs.map((output) => [output.dataset, output]));
  return [
    ...now.outputs.flatMap((output) => changedOutput(outputs.get(output.dataset), output)),
    ...now.inputs.flatMap((input) =>
      changedInput(inputs.get(input.name), input).map((edit) => ({ ...edit, input: input.name })),
    ),
  ];
}
