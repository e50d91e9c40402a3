import { join } from 'node:path';
import type { DuckDBDataChunk, DuckDBTableFunction } from '@duckdb/node-api';
import { bindings, duckdb } from '../../frame/duckdb.js';
import { type Engine, getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { type Pace, skimmingPace } from '../../frame/skim.js';
import { fromSqlType } from '../../schema/column-type.js';
import { blameFile, messageOf, TidemarkError } from '../../support/errors.js';
import { type ArrowFile, indexArrowFile } from './arrow-file.js';
import { fileSource } from './byte-source.js';
import { type Codec, type Decompressor, loadDecompressor } from './decompress.js';
import { type Chunk, scanChunks } from './scan-chunks.js';
import { writeVector } from './write-vector.js';

/** What is known besides the rows comes from the metadata, at no cost of a scan. */
interface ArrowRelation extends Relation, Pick<ArrowFile, 'rows' | 'nullCounts'> {
  /** Doubts about the file that a user should hear of. */
  notes: string[];
  stretches: number;
}

interface OpenedFile {
  /** The SQL that reads it. */
  call: string;
  path: string;
  name: string;
  stamp: string;
  file: ArrowFile;
}

const FUNCTION = 'tidemark_arrow';
// While one of the engine's threads waits for the next chunk, the other works on the last.
const SCAN_THREADS = 2;

/** In how many places a file is skimmed. Each costs the decompression of a whole batch. */
const STRETCHES = { plain: 64, compressed: 12 };

const opened: OpenedFile[] = [];
const decompressors = new Map<Codec, Decompressor>();

/**
 * An Arrow file or stream as a relation. Every query reads the file anew, and only the columns that it uses, so the
 * file must stay as it is. Messages call it `name`.
 */
export async function readArrow(path: string, name = path): Promise<ArrowRelation> {
  const engine = await getEngine();
  const { file, stamp } = index(path, name);
  for (const codec of file.codecs) {
    if (!decompressors.has(codec)) decompressors.set(codec, await loadDecompressor(codec));
  }
  if (opened.length === 0) engine.connection.registerTableFunction(tableFunction(engine));
  const call = `${FUNCTION}(${opened.length})`;
  opened.push({ path, name, stamp, file, call });
  return {
    sql: file.fields.length > 0 ? `SELECT * FROM ${call}` : `SELECT NULL FROM range(${file.rows})`,
    columns: file.fields.map((field) => ({ name: field.name, type: fromSqlType(field.type.toString()) })),
    rows: file.rows,
    stretches: new Set(file.codecs).size > 0 ? STRETCHES.compressed : STRETCHES.plain,
    nullCounts: file.nullCounts,
    notes: file.ended ? [] : [`${name}: the Arrow stream has no end marker, so its writer may not have finished.`],
  };
}

function index(path: string, name: string): Pick<OpenedFile, 'file' | 'stamp'> {
  const source = fileSource(path);
  try {
    return { file: indexArrowFile(source), stamp: source.stamp };
  } catch (error) {
    throw blameFile(name, new TidemarkError(messageOf(error), { cause: error }));
  } finally {
    source.close();
  }
}

function tableFunction(engine: Engine): DuckDBTableFunction {
  return duckdb.DuckDBTableFunction.create({
    name: FUNCTION,
    parameterTypes: [duckdb.INTEGER],
    supportsProjectionPushdown: true,
    bindFunction(info) {
      const target = opened[Number(info.getParameter(0))];
      if (!target) return info.setError(`${FUNCTION} takes the number of an opened file.`);
      for (const { name, type } of target.file.fields) info.addResultColumn(name, type);
      info.setCardinality(target.file.rows, true);
      info.setBindData(target);
    },
    initFunction(info) {
      const target = info.bindData as OpenedFile;
      info.setInitData(chunksOf(target, info.getColumnIndexes(), engine, skimmingPace(target.call)));
      info.setMaxThreads(SCAN_THREADS);
    },
    mainFunction(info, output) {
      try {
        fill(output, (info.initData as Generator<Chunk>).next().value);
      } catch (error) {
        info.setError(`${(info.bindData as OpenedFile).name}: ${messageOf(error)}`);
      }
    },
  });
}

function* chunksOf({ path, stamp, file }: OpenedFile, wanted: number[], engine: Engine, pace?: Pace): Generator<Chunk> {
  const source = fileSource(path);
  try {
    if (source.stamp !== stamp) throw new TidemarkError('it changed while it was being read. Try again.');
    const spillPath = (): string => join(engine.scratch, engine.uniqueName('arrow_buffer'));
    yield* scanChunks({ file, source, wanted, mostRows: bindings.vector_size(), decompressors, spillPath, pace });
  } finally {
    source.close();
  }
}

function fill({ chunk }: DuckDBDataChunk, next: Chunk | undefined): void {
  for (const [at, values] of next?.columns.entries() ?? []) {
    writeVector(bindings.data_chunk_get_vector(chunk, at), values);
  }
  bindings.data_chunk_set_size(chunk, next?.rows ?? 0);
}
