import { setImmediate } from 'node:timers/promises';
import type { DuckDBAppender, DuckDBDataChunk } from '@duckdb/node-api';
import { bindings, duckdb } from '../../frame/duckdb.js';
import type { Engine } from '../../frame/engine.js';
import { bytesOfTexts, SLOT, type Values } from '../arrow/values.js';
import { writeVector } from '../arrow/write-vector.js';

const CHUNK_ROWS = 2048;
const CHUNK_CHARACTERS = 8_000_000;
// The engine adopts a whole row group as it is, and copies any less once more. Until then the rows cannot spill.
const COMMIT_ROWS = 122_880;
const COMMIT_BYTES = 32_000_000;

/** A column of a `LaneTable`, with its values for the rows that the engine does not have yet. */
export class Lane {
  readonly nulls = new Uint8Array(CHUNK_ROWS).fill(1);
  readonly numbers: Float64Array;
  readonly texts: string[];

  constructor(
    readonly name: string,
    readonly type: 'DOUBLE' | 'VARCHAR',
  ) {
    this.numbers = new Float64Array(type === 'DOUBLE' ? CHUNK_ROWS : 0);
    this.texts = Array(CHUNK_ROWS - this.numbers.length).fill('');
  }

  values(length: number): Values {
    const some = this.nulls.subarray(0, length);
    const nulls = some.includes(1) ? some : undefined;
    if (this.type === 'VARCHAR') return bytesOfTexts(this.texts.slice(0, length), nulls);
    return { kind: 'fixed', width: 8, length, nulls, data: new Uint8Array(this.numbers.buffer, 0, length * 8) };
  }

  clear(from = 0): void {
    this.nulls.fill(1, from);
    this.texts.fill('', from);
  }
}

/** A table of the engine's that is filled row by row and gains columns as it goes. Values cross a chunk at a time. */
export class LaneTable {
  readonly name: string;
  private readonly lanes: Lane[] = [];
  /** How many of them the engine's table has. */
  private made = 0;
  private row = 0;
  private characters = 0;
  private batch: { appender: DuckDBAppender; rows: number; bytes: number } | undefined;
  /** It is used again, since only a full garbage collection would free it. */
  private chunk: DuckDBDataChunk | undefined;

  constructor(private readonly engine: Engine) {
    this.name = engine.uniqueName('lanes');
  }

  addLane(type: Lane['type']): Lane {
    const lane = new Lane(`lane${this.lanes.length}`, type);
    this.lanes.push(lane);
    return lane;
  }

  setNumber(lane: Lane, value: number): void {
    lane.numbers[this.row] = value;
    lane.nulls[this.row] = 0;
  }

  setText(lane: Lane, value: string): void {
    lane.texts[this.row] = value;
    lane.nulls[this.row] = 0;
    this.characters += value.length;
  }

  dropRow(): void {
    for (const lane of this.lanes) lane.clear(this.row);
  }

  /** True if it is time to flush. */
  endRow(): boolean {
    return ++this.row === CHUNK_ROWS || this.characters > CHUNK_CHARACTERS;
  }

  async flush(): Promise<void> {
    const { engine, name, lanes, row } = this;
    if (this.made < lanes.length) this.commit();
    for (const { name: column, type } of lanes.slice(this.made)) {
      const definition = `${column} ${type}`;
      await engine.run(this.made++ ? `ALTER TABLE ${name} ADD ${definition}` : `CREATE TABLE ${name} (${definition})`);
    }
    if (this.chunk?.columnCount !== lanes.length)
      this.chunk = duckdb.DuckDBDataChunk.create(lanes.map(({ type }) => duckdb[type]));
    const { chunk } = this;
    chunk.rowCount = row;
    for (const [at, lane] of lanes.entries()) {
      writeVector(bindings.data_chunk_get_vector(chunk.chunk, at), lane.values(row));
      lane.clear();
    }
    this.batch ??= { appender: await engine.connection.createAppender(name), rows: 0, bytes: 0 };
    this.batch.appender.appendDataChunk(chunk);
    chunk.reset();
    this.batch.rows += row;
    this.batch.bytes += this.characters + row * lanes.length * SLOT;
    if (this.batch.rows >= COMMIT_ROWS || this.batch.bytes > COMMIT_BYTES) this.commit();
    [this.row, this.characters] = [0, 0];
    await setImmediate();
  }

  /** Lets queries see what was flushed. */
  commit(): void {
    this.batch?.appender.closeSync();
    this.batch = undefined;
  }
}
