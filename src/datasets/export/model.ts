import type { Catalog, DataFile, Exported } from '../model.js';

/** What a run hands to one export. */
export interface ExportScope {
  dataset: string;
  /** Names the export in messages. */
  place: string;
  /** What the state takes it to hold. */
  record: Exported | undefined;
  /** Tells the state what it holds now. Until that is the latest version, the export is due. */
  mark(version: number, stamp?: string): Promise<void>;
  catalog: Catalog;
  /** The project's folder. */
  root: string;
  datasetsRoot: string;
  log: Record<'info' | 'warn', (message: string) => void>;
  signal: AbortSignal;
}

export function missingFrom(others: DataFile[], files: DataFile[]): DataFile[] {
  const paths = new Set(others.map(({ path }) => path));
  return files.filter(({ path }) => !paths.has(path));
}
