import type { WriteMode } from '../datasets/model.js';
import { parsePattern } from '../datasets/pattern.js';
import type { ReadOptions } from '../formats/read-options.js';
import { parseDuration } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import type { Secret } from '../support/secret.js';
import type { ResolvedExport } from './exports/kind.js';
import { resolveExports } from './exports/table.js';
import type { Cursor } from './inputs/cursor-options.js';
import type { Generate } from './inputs/source.js';
import { inputKind } from './inputs/table.js';
import type { InputManifest, OutputManifest } from './manifest.js';
import type { DatasetSource, InputOptions, InputView, Source } from './sources.js';

export interface Input extends InputManifest {
  /** Always `snapshot` in a job that is not incremental. */
  view: InputView;
  skipDuplicates: boolean;
  readOptions: ReadOptions;
  query?: string;
  url?: string | Secret;
  generate?: Generate;
  cursor?: Cursor;
  /** The only files that are seen, by name, while old deliveries are replayed one by one. */
  only?: Set<string>;
  /** Of a produced input: a test has put its files there, in place of the job. */
  isStoodIn?: boolean;
}

export interface Output extends Omit<OutputManifest, 'exports' | 'exportOptions'> {
  key: string[];
  orderBy?: string;
  partitionBy: string[];
  exports: ResolvedExport[];
}

/** Points an input at another path. Unless that names one file of its own kind, it is then read from files. */
export function swapSource(input: Input, source: string | undefined): Input {
  if (source === undefined) return input;
  if (inputKind(input).source === 'file') return { ...input, source };
  parsePattern(source);
  return { ...input, kind: 'files', source };
}

export function resolveInput(name: string, input: Source, incremental: boolean, settleMs: number): Input {
  const { schema, maxRejected = 0, read = 'added', trigger = false, expectEvery }: InputOptions = input.options;
  const { view = read, source, ...own } = inputKind(input).resolve(input, name);
  if (own.cursor && !incremental)
    throw new UsageError('a cursor reads only what was added, so the job needs incremental: { version: 1 }.');
  if (own.cursor && view !== 'added') throw new UsageError(`a cursor does not go with read: '${view}'. Remove one.`);
  return {
    name,
    kind: input.kind,
    source,
    trigger,
    settleMs,
    expectEveryMs: expectEvery === undefined ? undefined : parseDuration(expectEvery),
    maxRejected,
    schema: schema?.spec,
    view: incremental ? view : 'snapshot',
    skipDuplicates: false,
    readOptions: {},
    ...own,
  };
}

export interface OutputDefaults {
  mode: WriteMode;
  retentionMs: number;
  /** From the config file, in place of the job's own. */
  exportPaths?: string[];
}

export function resolveOutput(name: string, output: DatasetSource, defaults: OutputDefaults): Output {
  const { schema, mode = defaults.mode, key = [], orderBy, partitionBy = [], retention } = output.options;
  return {
    name,
    dataset: output.source,
    mode,
    key,
    orderBy,
    partitionBy,
    schema: schema?.spec,
    exports: resolveExports(output.source, output.options.export ?? [], defaults.exportPaths),
    retentionMs: retention === undefined ? defaults.retentionMs : parseDuration(retention),
  };
}
