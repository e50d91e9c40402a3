import type { Consumed, InputLineage, Restamp } from '../../datasets/model.js';
import type { IngestSource } from '../../ingest/source.js';
import type { Input } from '../../job/resolve-sources.js';
import type { Span } from '../../stats/deliveries/model.js';
import type { ReadFile } from '../deliveries/model.js';

/** What a run reads of one input, and what it then records as consumed. */
export interface Selection {
  /** Whether the input has anything that the job has not seen. */
  arrived: boolean;
  consumed: Consumed[];
  restamped: Restamp[];
  /** Its files have new stamps, and are otherwise what they were: not even touched. */
  isOnlyRestamped?: boolean;
  lineage: InputLineage;
  /** The names of the files to read. */
  files: string[];
  /** The same files, to be sorted into deliveries. Absent for an input that is no files. */
  delivered?: { files: ReadFile[]; isFirst: boolean };
  /** Of an input that is a dataset. `seen` is the version that the job last published from. */
  dataset?: { version: number; seen: number; rewrittenIn: number; isWhole: boolean };
  /** Of an input with a cursor: the span of each source that `open` gives. Each is a delivery. */
  spans?: Span[];
  /** It is a delivery even if nothing has arrived, since an empty or repeated one may be a drift. */
  isJudgedAnyway?: boolean;
  /** What the input's own code has read of the run's context. It is complete once the rows are open. */
  used?: ReadonlySet<string>;
  open(): Promise<IngestSource[]>;
  /** Something to learn the columns from when there is nothing to read. */
  sample?(): Promise<IngestSource[]>;
  /** Throws if what was read has changed since it was listed. */
  verify?(): Promise<void>;
}

/** An input as a run finds it. Any input can call for a rebuild, so the selection waits until all are known. */
export interface InputPlan {
  input: Input;
  rebuildReason?: string;
  /** With `fresh`, as if nothing had been consumed. Earlier runs found the `textColumns` to be text. */
  select(fresh: boolean, textColumns: string[]): Promise<Selection>;
}

/** Whether the job remembers what it read of this input, and is idle when there is nothing new. */
export function isTracked(input: Input): boolean {
  return input.view !== 'snapshot';
}
