// Deliveries for the shipped job country-count, laid out as pandas writes them: batches of 65,536 rows.
import { appendFileSync } from 'node:fs';
import * as arrow from 'apache-arrow';
import { compressFrameSync, decompressFrameSync } from 'lz4-napi';
import { cached } from '../support/places.mjs';

const BATCH_ROWS = 65_536;
// Batches repeat after this many, which no reader can profit from, and which makes 50 million rows quick to write.
const DISTINCT_BATCHES = 8;
const COUNTRIES = ['Brazil', 'Canada', 'France', 'Germany', 'India', 'Japan', 'United Kingdom', 'United States'];

const frames = new WeakMap();
arrow.compressionRegistry.set(arrow.CompressionType.LZ4_FRAME, {
  encode(bytes) {
    if (!frames.has(bytes.buffer)) frames.set(bytes.buffer, compressFrameSync(Buffer.from(bytes)));
    return frames.get(bytes.buffer);
  },
  decode: (bytes) => decompressFrameSync(Buffer.from(bytes)),
});

function randomBelow(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

export function investors(rows, seed) {
  const below = randomBelow(seed);
  const column = (type, make) => arrow.vectorFromArray(Array.from({ length: rows }, make), type);
  const hex = () =>
    below(2 ** 24)
      .toString(16)
      .padStart(6, '0');
  return new arrow.Table({
    names: column(new arrow.Utf8(), () => `Investor ${below(10_000_000)}`),
    countries: column(new arrow.Utf8(), () => COUNTRIES[below(COUNTRIES.length)]),
    id: column(new arrow.Utf8(), () => hex() + hex()),
    // Wealth has a long tail, so the profile needs its second pass, for outliers.
    net_worth: column(new arrow.Int64(), () => BigInt(500_000 + below(1000) * below(1000) * below(100))),
    y: column(new arrow.Int64(), () => BigInt(50 + below(100))),
    z: column(new arrow.Int64(), () => BigInt(50 + below(100))),
    holdings: column(new arrow.Float64(), () => (below(10_000) * below(10_000)) / 100),
  });
}

function* batchesOf(rows) {
  const distinct = Array.from({ length: DISTINCT_BATCHES }, (_, seed) => investors(BATCH_ROWS, seed).batches[0]);
  for (let at = 0; at * BATCH_ROWS < rows; at++) {
    const left = rows - at * BATCH_ROWS;
    yield left >= BATCH_ROWS ? distinct[at % DISTINCT_BATCHES] : investors(left, at).batches[0];
  }
}

/** The library's own sink would queue the whole file in memory. */
class FileSink extends arrow.AsyncByteQueue {
  constructor(path) {
    super();
    this.path = path;
  }

  write(bytes) {
    appendFileSync(this.path, bytes);
  }
}

/** apache-arrow 21 puts a buffer's compressed length where the format wants its plain length. */
class Lz4Writer extends arrow.RecordBatchFileWriter {
  constructor() {
    super({ compressionType: arrow.CompressionType.LZ4_FRAME });
  }

  _compressBodyBuffers(plain) {
    const body = super._compressBodyBuffers(plain);
    for (const [at, { byteLength }] of plain.entries()) {
      const prefix = new BigInt64Array(body.buffers[2 * at].buffer);
      if (prefix[0] > 0) prefix[0] = BigInt(byteLength);
    }
    return body;
  }
}

export function investorsFile(rows, { lz4 = false } = {}) {
  return cached(`investors-${rows}${lz4 ? '-lz4' : ''}.arrow`, (path) => {
    const writer = lz4 ? new Lz4Writer() : new arrow.RecordBatchFileWriter();
    writer.reset(new FileSink(path)).writeAll(batchesOf(rows));
  });
}

/** The name of the job's input file that is delivered `second` seconds into 2026. */
export function deliveryName(second) {
  const digits = new Date(Date.UTC(2026, 0, 1, 0, 0, second)).toISOString().replace(/\D/g, '');
  return `data/inbox/${digits.slice(0, 8)}_${digits.slice(8, 14)}_new_investors.arrow`;
}
