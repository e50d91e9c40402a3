import { z } from 'zod';
import { withKnownKeys } from '../options.js';
import { type FileExport, fileKind } from './file.js';
import type { ExportKind, ResolvedExport } from './kind.js';

export type Export = FileExport;

/** Every kind of export. */
const EXPORT_KINDS: ExportKind<Export>[] = [fileKind];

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

/** `paths` are from the config file, in place of the job's own. */
export function resolveExports(dataset: string, declared: Declared, paths?: string[]): ResolvedExport[] {
  const own = listOf(declared);
  const exports = paths?.map((path, at) => ({ ...own[at], path })) ?? own;
  return exports.map((each) => kindOf(each).resolve(each, dataset));
}
