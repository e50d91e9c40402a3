import type { LoadedFile } from '../formats/loaded-file.js';
import type { ReadOptions } from '../formats/read-options.js';
import type { Relation } from '../frame/relation.js';
import type { Column } from '../schema/spec.js';

/** A column with one value for all of a source's rows, such as a date from a file's name. */
export interface ConstantColumn extends Column {
  value: string | null;
}

interface FileSource {
  location: string;
  /** What is known of its layout. The input's own options beat these. */
  options?: ReadOptions;
}

/** A file, or rows that have their types already. Its constant columns are kept even if the schema lacks them. */
export type IngestSource = { name: string; columns?: ConstantColumn[] } & (
  | FileSource
  | { relation: Relation }
  | { loaded: LoadedFile }
);
