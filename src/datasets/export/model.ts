import type { Catalog, DataFile, Exported } from '../model.js';

/** What a run hands to one export. */
export interface ExportScope {
  dataset: string;
  /** Names the export in messages. */
  place: string;
  /** What the state takes it to hold. */
  record: Exported | undefined;
  /**
   * Tells the state what it holds now. Until that is the latest version, the export is due. This fails if the run has
   * lost its lease, so marking 0 just before a write keeps most late writers from making it.
   */
  mark(version: number, stamp?: string): Promise<void>;
  /** Whether a run that lost its lease may still write older rows: to this export, or only to another of the job's. */
  contested: 'this' | 'another' | undefined;
  /** The run is for exports alone. It writes a contested one again, unless it can see that this is not needed. */
  isCheck: boolean;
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
