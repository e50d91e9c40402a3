import type { z } from 'zod';
import type { LoadedFile } from '../../formats/loaded-file.js';
import type { RunContext } from '../context.js';
import type { ExportClaim } from '../exports/kind.js';
import type { LoadedJob } from '../resolve-job.js';
import type { Input } from '../resolve-sources.js';
import type { SharedReads } from './shared-reads.js';

/** What a kind is handed to get an input's rows. */
export interface FetchRequest {
  /** The project's folder. */
  root: string;
  job: Pick<LoadedJob, 'inputs' | 'manifest'>;
  shared: SharedReads;
  /** Read only the parameters that are needed: a cursor holds for the values that those had. */
  context: RunContext;
  /** To be told what the user's code reads of the context. Rows that depend on the slot belong to it. */
  onRead?(name: string): void;
  /** With a cursor: fetch the rows from this value on, and those that have none. It is exact text. */
  from?: string | undefined;
  /** The columns that earlier runs found to be text. */
  textColumns?: string[] | undefined;
}

interface Declares<Declared> {
  /** What users' function returns. */
  shape: z.ZodObject;
  /** The input's `source`, and whatever else differs from an input that has only the common options. */
  resolve(declared: Declared, name: string): Pick<Input, 'source'> & Partial<Input>;
  /** Where the rows come from, if `source` leaves that to a secret that is set. Only its hash is stored. */
  origin?(input: Input): string | undefined;
  /** What it reads of the things that an export can claim, as far as that can be told. */
  reads?(input: Input): ExportClaim[];
}

/** A kind that gets its own rows. Both methods import what they need when called: the scheduler loads this table. */
export interface Fetches {
  /**
   * A `file` is a path that `--input` and tests may point at another such file. A `label` is only shown, and files or
   * rows stand in for the whole input. Either is stored, so it holds no secret.
   */
  source: 'file' | 'label';
  fetch(input: Input, request: FetchRequest): Promise<LoadedFile>;
  /** Fills a baseline's folder with files that stand in for the input. */
  freeze(input: Input, folder: string, request: FetchRequest): Promise<void>;
}

/**
 * A kind of input. What its `source` names decides how it is planned, read, frozen and stood in for. Runs keep track of
 * the files of a `pattern` and the versions of a `dataset` by themselves.
 */
export type InputKind<Declared> = Declares<Declared> & ({ source: 'pattern' | 'dataset' } | Fetches);
