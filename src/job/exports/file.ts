import { z } from 'zod';
import { type ExportOptions, exportOptionsSchema, planExport } from '../../formats/export-options.js';
import type { ExportKind, ResolvedExport } from './kind.js';

export interface FileExport extends ExportOptions {
  path: string;
}

export function exportToFile(path: string, options: ExportOptions): ResolvedExport {
  return {
    place: path,
    identity: JSON.stringify([path, options]),
    file: { path, options },
    write: async (scope) => (await import('../../datasets/export/export-files.js')).exportFiles(path, options, scope),
  };
}

/** The files that a stored identity stands for, if it is that of files. */
export function fileOf(identity: string): ResolvedExport['file'] {
  const parts = JSON.parse(identity);
  return Array.isArray(parts) ? { path: parts[0], options: parts[1] } : undefined;
}

export const fileKind: ExportKind<FileExport> = {
  toldBy: ['path'],
  shape: exportOptionsSchema.extend({ path: z.string().min(1) }),
  resolve({ path, ...options }, dataset) {
    const { format } = planExport(path, options);
    return exportToFile(path, format === 'sqlite' ? { table: dataset, ...options } : options);
  },
};
