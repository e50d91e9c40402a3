import { z } from 'zod';
import type { Untyped } from '../../schema/row-types.js';
import { withKnownKeys } from '../options.js';
import { type FileExport, fileKind } from './file.js';
import { type FunctionExport, functionKind } from './function.js';
import type { ExportKind, ResolvedExport } from './kind.js';
import { type PostgresExport, postgresKind } from './postgres.js';

export type Export<Row = Untyped> = FileExport | PostgresExport | FunctionExport<Row>;

/** Every kind of export. */
const EXPORT_KINDS: ExportKind<Export>[] = [postgresKind, fileKind, functionKind];

type Declared = string | Export | (string | Export)[];

function listOf(declared: Declared): Export[] {
  return [declared].flat().map((each) => (typeof each === 'string' ? { path: each } : each));
}

function kindOf(declared: object): ExportKind<Export> {
  return EXPORT_KINDS.find(({ toldBy }) => toldBy.some((option) => option in declared)) ?? fileKind;
}

const anyOption = EXPORT_KINDS.flatMap(({ shape }) => Object.keys(shape.shape)).map((key) => [key, z.any().optional()]);

/** Not a union, which could only say that a declaration fits no kind. */
export const exportsShape: z.ZodType = z.preprocess(
  listOf,
  z.array(
    z.looseObject(Object.fromEntries(anyOption)).superRefine((declared, context) => {
      const { error } = kindOf(declared).shape.safeParse(declared, { error: withKnownKeys });
      for (const { path, message } of error?.issues ?? []) context.addIssue({ code: 'custom', path, message });
    }),
  ),
);

/**
 * `chosen` is from the config file, in place of the job's own. It names those exports to keep that are not files, and
 * its other entries are paths, which take the options of the job's files in turn.
 */
export function resolveExports(dataset: string, declared: Declared, chosen?: string[]): ResolvedExport[] {
  const resolve = (each: Export): ResolvedExport => kindOf(each).resolve(each, dataset);
  const own = listOf(declared);
  if (!chosen) return own.map(resolve);
  const files = own.filter((each) => 'path' in each);
  const others = own.filter((each) => !('path' in each)).map(resolve);
  return chosen.flatMap((entry) => {
    const kept = others.filter(({ name }) => name === entry);
    return kept.length > 0 ? kept : resolve({ ...files.shift(), path: entry });
  });
}
