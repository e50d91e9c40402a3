import type { Pace } from '../../frame/skim.js';
import { TidemarkError } from '../../support/errors.js';
import { arraysOf } from './arrays.js';
import { type ArrowFile, dictionaryEntries } from './arrow-file.js';
import { BatchBody, OverBudget } from './batch-body.js';
import type { ByteSource } from './byte-source.js';
import type { Codec, Decompressor } from './decompress.js';
import { damaged } from './fault.js';
import type { Field } from './field.js';
import { type Batch, readMessage } from './message.js';
import { type ReadContext, readValues } from './read-values.js';
import { concat, type Values } from './values.js';

export interface Scan {
  file: ArrowFile;
  source: ByteSource;
  /** The positions of the columns that the query needs. */
  wanted: number[];
  mostRows: number;
  decompressors: Map<Codec, Decompressor>;
  spillPath(): string;
  pace?: Pace;
}

export interface Chunk {
  rows: number;
  columns: Values[];
}

/** A dictionary's batches are read only once a wanted column needs them. */
type Dictionary = { entries?: Values; unread: Batch[] };

const MB = 2 ** 20;
const CHUNK_MB = 16;
const MOST_ROW_MB = 256;
const MOST_DICTIONARY_MB = 1024;

export function* scanChunks(scan: Scan): Generator<Chunk> {
  const dictionaries = new Map<bigint, Dictionary>();
  const contextFor = (batch: Batch): ReadContext => {
    const decompress = batch.codec && scan.decompressors.get(batch.codec);
    const body = new BatchBody(scan.source, { bigEndian: scan.file.bigEndian, decompress, spillPath: scan.spillPath });
    return { body, dictionary };
  };
  const dictionary = (id: bigint, field: Field): Values | undefined => {
    // Columns may share a dictionary, and the engine would misread one of another type.
    const declared = dictionaryEntries(scan.file.fields, id);
    if (declared !== field && String(declared.type) !== String(field.type)) {
      throw damaged(`dictionary ${id} has two types`);
    }
    const known = dictionaries.get(id) ?? { unread: [] };
    const parts = known.unread.splice(0).map((batch) => readEntries(declared, batch, contextFor(batch)));
    if (parts.length > 0) known.entries = concat(known.entries ? [known.entries, ...parts] : parts);
    return known.entries;
  };

  let before = 0;
  for (const position of scan.file.positions) {
    const message = readMessage(scan.source, position);
    if (message.kind === 'dictionary') {
      const known = (message.delta && dictionaries.get(message.id)) || { unread: [] };
      known.unread.push(message.batch);
      dictionaries.set(message.id, known);
    } else if (message.kind === 'rows') {
      const stretches = stretchesOf(before, message.batch.rows, scan.pace);
      if (stretches.length > 0) yield* batchChunks(scan, message.batch, stretches, contextFor(message.batch));
      before += message.batch.rows;
    }
  }
}

type Stretch = [start: number, end: number];

/** The rows to give of a batch that has `before` rows before it. They do not depend on how the file is batched. */
function stretchesOf(before: number, rows: number, pace: Pace | undefined): Stretch[] {
  if (!pace) return [[0, rows]];
  const stretches: Stretch[] = [];
  for (let start = -(before % pace.every); start < rows; start += pace.every) {
    if (start + pace.take > 0) stretches.push([Math.max(0, start), Math.min(rows, start + pace.take)]);
  }
  return stretches;
}

function* batchChunks(
  { file, wanted, mostRows }: Scan,
  batch: Batch,
  stretches: Stretch[],
  context: ReadContext,
): Generator<Chunk> {
  const arrays = arraysOf(file.fields, batch);
  let step = mostRows;
  try {
    for (let [start, end] of stretches)
      while (start < end) {
        const rows = Math.min(step, end - start);
        const columns = within(rows === 1 ? MOST_ROW_MB : CHUNK_MB, context, () =>
          wanted.map((column) => readValues(arrays[column], start, rows, context)),
        );
        if (columns) {
          yield { rows, columns };
          start += rows;
        } else if (rows === 1) {
          throw tooLarge('a row', MOST_ROW_MB);
        }
        step = columns ? Math.min(mostRows, Math.ceil(step * 1.25)) : Math.ceil(rows / 4);
      }
  } finally {
    context.body.close();
  }
}

function readEntries(field: Field, batch: Batch, context: ReadContext): Values {
  try {
    const [array] = arraysOf([field], batch);
    const entries = within(MOST_DICTIONARY_MB, context, () => readValues(array, 0, batch.rows, context));
    if (!entries) throw tooLarge(`the dictionary of column "${field.name}"`, MOST_DICTIONARY_MB);
    return entries;
  } finally {
    context.body.close();
  }
}

/** Undefined if the read needs more memory. */
function within<T>(megabytes: number, { body }: ReadContext, read: () => T): T | undefined {
  body.allow(megabytes * MB);
  try {
    return read();
  } catch (error) {
    if (error instanceof OverBudget) return undefined;
    throw error;
  }
}

function tooLarge(what: string, megabytes: number): TidemarkError {
  return new TidemarkError(`${what} is larger than ${megabytes} MB, which is the limit. Split it where it is written.`);
}
