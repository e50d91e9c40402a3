import type { WriteMode } from '../datasets/model.js';
import type { ReadOptions } from '../formats/read-options.js';
import type { Untyped } from '../schema/row-types.js';
import type { Schema } from '../schema/schema.js';
import type { Export } from './exports/table.js';
import type { PostgresSource } from './inputs/postgres.js';
import type { GeneratorSource } from './inputs/source.js';

/**
 * What an input gives an incremental job: what was `added` since the last run, all that is `current`, what was
 * there at the `previous` run, or a `snapshot`: all of it, with changes starting no rebuild, as suits a look-up table.
 */
export type InputView = 'added' | 'current' | 'previous' | 'snapshot';

export interface Validated<Row> {
  /** Without one, types are inferred. */
  schema?: Schema<Row>;
  /** The share of an input's rows, from 0 to 1, that may fail the schema before the run does. 0 by default. */
  maxRejected?: number;
}

export interface InputOptions<Row = Untyped> extends Validated<Row> {
  /** `added` by default. A job that is not incremental reads every input whole. */
  read?: InputView;
  /** Start a run as soon as the input has something new. */
  trigger?: boolean;
  /** Alert when the input brings nothing new for this long. */
  expectEvery?: string;
}

export interface FilesOptions<Row = Untyped> extends InputOptions<Row>, ReadOptions {
  /** How long a file must stay unchanged before it is read. By default the project's `settle`, or 2 seconds. */
  settle?: string;
  /** What an incremental job does with known content under a new name. Both choices leave a note on the run. */
  duplicates?: 'read' | 'skip';
}

export interface DatasetOptions<Row = Untyped> extends InputOptions<Row> {
  /** `append` by default in an incremental job, `replace` in any other. */
  mode?: WriteMode;
  /** For `upsert`: the columns that identify a row. */
  key?: string[];
  /** For `upsert`: the row with the highest value here wins. Without it, the row that came last does. */
  orderBy?: string;
  partitionBy?: string[];
  /** Copies of the whole dataset for other tools, rewritten after each new version. */
  export?: string | Export<NoInfer<Row>> | (string | Export<NoInfer<Row>>)[];
  /** How long a version is kept after a newer one replaced it. */
  retention?: string;
}

export interface FilesSource<Row = Untyped> {
  kind: 'files';
  source: string;
  options: FilesOptions<Row>;
}

export interface DatasetSource<Row = Untyped> {
  kind: 'dataset';
  source: string;
  options: DatasetOptions<Row>;
}

export interface SqliteSource<Row = Untyped> {
  kind: 'sqlite';
  source: string;
  query: string;
  options: Validated<Row>;
}

export type Source<Row = Untyped> =
  FilesSource<Row> | DatasetSource<Row> | SqliteSource<Row> | PostgresSource<Row> | GeneratorSource<Row>;

type PartValue<Format> = Format extends 'int'
  ? bigint
  : Format extends `${string}${'HH' | 'mm' | 'ss'}${string}`
    ? Date
    : string;

type PartColumn<Part extends string> = Part extends `${infer Name}:${infer Format}`
  ? Record<Name, PartValue<Format>>
  : Part extends `${string},${string}`
    ? unknown
    : Record<Part, string>;

/** The columns that a pattern's `{name:FORMAT}` parts add. */
type PatternColumns<Pattern> = Pattern extends `${string}{${infer Part}}${infer Rest}`
  ? PartColumn<Part> & PatternColumns<Rest>
  : unknown;

/** An input of the files that match a glob. A `{name:FORMAT}` part of the pattern becomes a column. */
export function files<Pattern extends string, Row = Untyped>(
  pattern: Pattern,
  options: FilesOptions<Row> = {},
): FilesSource<Row & PatternColumns<Pattern>> {
  return { kind: 'files', source: pattern, options: options as FilesOptions };
}

/** An output, or an input from another job. */
export function dataset<Row = Untyped>(name: string, options: DatasetOptions<Row> = {}): DatasetSource<Row> {
  return { kind: 'dataset', source: name, options };
}

/** An input of a query's rows, read afresh by every run. `:name` in the query is the job's parameter of that name. */
export function sqlite<Row = Untyped>(path: string, query: string, options: Validated<Row> = {}): SqliteSource<Row> {
  return { kind: 'sqlite', source: path, query, options };
}
