import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { compressFrameSync, compressSync } from 'lz4-napi';
import { describe, expect, it } from 'vitest';
import { readArrow } from '../../src/formats/arrow/read-arrow.js';
import { getEngine } from '../../src/frame/engine.js';
import { quoteValue } from '../../src/schema/quote.js';
import { TidemarkError } from '../../src/support/errors.js';
import { scratch, writeFiles } from '../support/cli.js';
import { array, arrowStream, encoded, field, int, int32s, int64s, texts } from './arrow-builder.js';
import { printed, rowsOf } from './rows-of.js';

const LONG = 'a text that is too long for its slot';
const open = (bytes) => readArrow(join(scratch({ 'data.arrow': bytes }), 'data.arrow'), 'data.arrow');
const rowsIn = async (bytes) => JSON.parse(await printed(open(bytes), 'json'));
const valuesIn = async (...stream) => (await rowsIn(arrowStream(...stream))).map((row) => row.v);
const lz4 = { codec: 0, compress: (bytes) => Buffer.concat([int64s(bytes.length), compressFrameSync(bytes)]) };
const sample = new arrow.Table({
  id: arrow.vectorFromArray([1n, 9007199254740993n, null], new arrow.Int64()),
  name: arrow.vectorFromArray(['é', LONG, null], new arrow.Utf8()),
  kind: arrow.vectorFromArray(['a', 'b', 'a']),
  tags: arrow.vectorFromArray([[1, 2], [], null], new arrow.List(new arrow.Field('item', new arrow.Int32(), true))),
  point: arrow.vectorFromArray(
    [{ x: 1, up: true }, null, { x: 3, up: false }],
    new arrow.Struct([new arrow.Field('x', new arrow.Float64(), true), new arrow.Field('up', new arrow.Bool(), true)]),
  ),
});
const twoBatches = sample.concat(sample);

describe('files that the library writes', () => {
  it.each(['file', 'stream'])('reads a %s', async (layout) => {
    const relation = await open(arrow.tableToIPC(twoBatches, layout));
    const rows = [
      { id: 1n, name: 'é', kind: 'a', tags: [1, 2], point: { x: 1, up: true } },
      { id: 9007199254740993n, name: LONG, kind: 'b', tags: [], point: null },
      { id: null, name: null, kind: 'a', tags: null, point: { x: 3, up: false } },
    ];
    expect(await rowsOf(relation)).toEqual([...rows, ...rows]);
    expect(await rowsOf(relation, 'count(point.x) AS n')).toEqual([{ n: 4n }]);
    expect(relation).toMatchObject({ rows: 6, nullCounts: [2, 2, 0, 2, 2], notes: [] });
  });

  it('keeps the order of rows, and compares text as the engine does', async () => {
    const names = Array.from({ length: 20_000 }, (_, row) => 'é'.repeat(row % 11) + row);
    const relation = await open(
      arrow.tableToIPC(new arrow.Table({ name: arrow.vectorFromArray(names, new arrow.Utf8()) })),
    );
    const sql = `SELECT name, row_number() OVER () - 1 AS at_row FROM (${relation.sql})`;
    expect(await rowsOf({ sql }, "sum((name = repeat('é', at_row % 11) || at_row)::INT)::INT AS n")).toEqual([
      { n: 20_000 },
    ]);
    expect((await rowsOf(relation)).map(({ name }) => name)).toEqual(names);
  });
});

describe('types', () => {
  const one = (buffer, length = 1) => array(length, [buffer]);
  const items = one(int32s(1, 2, 3, 4), 4);
  const view = (text, buffer, offset) =>
    Buffer.concat([int32s(text.length), Buffer.from(text.slice(0, 4)), int32s(buffer, offset)]);
  const members = [int('n'), field('s', 'Utf8')];

  // biome-ignore format: a case to a line
  it.each([
    ['half floats', field('v', 'FloatingPoint', { precision: 0 }), one(Buffer.from('003e00c0007c', 'hex'), 3), [1.5, -2, 'Infinity']],
    ['32-bit decimals', field('v', 'Decimal', { precision: 3, scale: 3, bitWidth: 32 }), one(int32s(-125)), [-0.125]],
    ['128-bit decimals', field('v', 'Decimal', { precision: 10, scale: 2 }), one(int64s(-150, -1)), [-1.5]],
    ['decimals of over 38 digits', field('v', 'Decimal', { precision: 60, scale: 2, bitWidth: 256 }), one(int64s(1, 0, 1, 0)), ['3402823669209384634633746074317682114.57']],
    ['decimals with a negative scale', field('v', 'Decimal', { precision: 5, scale: -2, bitWidth: 64 }), one(int64s(12)), ['1200']],
    ['dates in milliseconds', field('v', 'Date', { unit: 1 }), one(int64s(-1, 86_400_000), 2), ['1969-12-31', '1970-01-02']],
    ['times in seconds', field('v', 'Time', { unit: 0 }), one(int32s(61)), ['00:01:01']],
    ['times in nanoseconds', field('v', 'Time', { unit: 3, bitWidth: 64 }), one(int64s(1)), ['00:00:00.000000001']],
    ['timestamps in seconds', field('v', 'Timestamp', { unit: 0 }), one(int64s(-1)), ['1969-12-31T23:59:59Z']],
    ['timestamps in nanoseconds', field('v', 'Timestamp', { unit: 3 }), one(int64s(1)), ['1970-01-01T00:00:00.000000001Z']],
    ['the ends of the nanosecond range', field('v', 'Timestamp', { unit: 3 }), one(int64s(-(2n ** 63n), 2n ** 63n - 2n, 2n ** 63n - 1n), 3), ['1677-09-21T00:12:43.145224192Z', '2262-04-11T23:47:16.854775806Z', 'infinity']],
    ['durations', field('v', 'Duration', { unit: 1 }), one(int64s(-1500)), [-1.5]],
    ['intervals in months', field('v', 'Interval', { unit: 0 }), one(int32s(14)), ['1 year 2 months']],
    ['intervals in days', field('v', 'Interval', { unit: 1 }), one(int32s(2, 1000)), ['2 days 00:00:01']],
    ['intervals in nanoseconds', field('v', 'Interval', { unit: 2 }), one(int32s(1, 2, 3000, 0)), ['1 month 2 days 00:00:00.000003']],
    ['large text', field('v', 'LargeUtf8'), array(2, [int64s(1, 2, 4), Buffer.from('xabc')]), ['a', 'bc']],
    ['text with junk under a null', field('v', 'Utf8'), array(2, [int32s(0, 1, 2), Buffer.from([0xff, 0x61])], { nulls: [0] }), [null, 'a']],
    ['fixed-size binary', field('v', 'FixedSizeBinary', { byteWidth: 13 }), one(Buffer.alloc(13, 0xff)), ['/////////////////w==']],
    ['views', field('v', 'Utf8View'), array(2, [Buffer.concat([int32s(2, 0x6968, 0, 0), view(LONG, 1, 2)]), Buffer.from('x'), Buffer.from(`..${LONG}`)], { variadic: 2 }), ['hi', LONG]],
    ['large lists', field('v', 'LargeList', {}, [int('item')]), array(2, [int64s(1, 3, 4)], { children: [items] }), [[2, 3], [4]]],
    ['fixed-size lists', field('v', 'FixedSizeList', { listSize: 2 }, [int('item')]), array(2, [], { nulls: [0], children: [items] }), [null, [3, 4]]],
    ['list views', field('v', 'ListView', {}, [int('item')]), array(2, [int32s(2, 1), int32s(2, 2)], { children: [items] }), [[3, 4], [2, 3]]],
    ['maps', field('v', 'Map', {}, [field('entries', 'Struct_', {}, members)]), array(1, [int32s(0, 1)], { children: [array(1, [], { children: [one(int32s(7)), texts('a')] })] }), [{ 7: 'a' }]],
    ['sparse unions', field('v', 'Union', { mode: 0 }, members), { length: 2, nulls: 0, buffers: [Buffer.from([1, 0])], children: [items, texts('a', 'b')] }, [{ n: null, s: 'a' }, { n: 2, s: null }]],
    ['dense unions', field('v', 'Union', { mode: 1 }, members), { length: 2, nulls: 0, buffers: [Buffer.from([1, 0]), int32s(0, 3)], children: [items, texts('a')] }, [{ n: null, s: 'a' }, { n: 4, s: null }]],
    ['structs without fields', field('v', 'Struct_'), array(1, []), [null]],
    ['nulls', field('v', 'Null'), { length: 1, nulls: 1, buffers: [], children: [] }, [null]],
  ])('reads %s', async (_, type, values, expected) => {
    expect(await valuesIn([type], [[values]])).toEqual(expected);
  });

  it('reads runs that cross chunks', async () => {
    const runs = {
      length: 5000,
      nulls: 0,
      buffers: [],
      children: [one(int32s(1, 4097, 5000), 3), texts('a', LONG, null)],
    };
    const values = await valuesIn([field('v', 'RunEndEncoded', {}, members)], [[runs]]);
    expect(values).toEqual(['a', ...Array(4096).fill(LONG), ...Array(903).fill(null)]);
  });

  it('renames columns that are nameless or share a name', async () => {
    const { columns } = await open(
      arrowStream(
        ['a', 'A', 'a_2', '', '__proto__'].map((name) => int(name)),
        [],
      ),
    );
    expect(columns.map(({ name }) => name)).toEqual(['a', 'A_3', 'a_2', 'column_4', '__proto__']);
  });

  it('reads big-endian data, and streams without the marker of later versions', async () => {
    expect(await valuesIn([int('v')], [[one(int32s(258).swap32())]], { bigEndian: true })).toEqual([258]);
    expect(await valuesIn([int('v')], [[one(int32s(258))]], { legacy: true })).toEqual([258]);
  });
});

describe('dictionaries', () => {
  const fields = [encoded(field('v', 'Utf8'))];
  const keys = (...values) => [array(values.length, [int32s(...values)])];

  it('applies deltas and replacements in order', async () => {
    const batches = [
      { entries: texts('a') },
      keys(0),
      { entries: texts(LONG), delta: true },
      keys(1, 0),
      { entries: texts('z') },
      keys(0),
    ];
    expect(await valuesIn(fields, batches)).toEqual(['a', LONG, 'a', 'z']);
  });

  it('reads a dictionary within a dictionary', async () => {
    const lists = encoded(field('v', 'List', {}, [encoded(field('item', 'Utf8'), 1n)]));
    const entries = array(2, [int32s(0, 1, 3)], { children: keys(0, 1, 0) });
    expect(await valuesIn([lists], [{ id: 1n, entries: texts('a', 'b') }, { entries }, keys(1, 1)])).toEqual([
      ['b', 'a'],
      ['b', 'a'],
    ]);
  });

  it('needs no dictionary for nulls, and does not count nulls that hide in one', async () => {
    expect(await valuesIn(fields, [[array(1, [int32s(9)], { nulls: [0] })]])).toEqual([null]);
    expect((await open(arrowStream(fields, [{ entries: texts(null) }, keys(0)]))).nullCounts).toEqual([undefined]);
  });

  it('refuses a key past the end', async () => {
    await expect(valuesIn(fields, [{ entries: texts('a') }, keys(1)])).rejects.toThrow(
      /^data.arrow: .*key 1 is not in/,
    );
  });
});

describe('compression and size', () => {
  const counting = (length) => Buffer.from(new Int32Array(length).map((_, row) => row % 1000).buffer);
  const totalIn = async (bytes, options) => {
    const relation = open(arrowStream([int('v')], [[array(bytes.length / 4, [bytes])]], options));
    return (await rowsOf(relation, 'avg(v) AS mean'))[0].mean;
  };

  it('reads LZ4 blocks that refer to earlier ones', async () => {
    const linked = (bytes) => {
      const blocks = [];
      for (let at = 0; at < bytes.length; at += 3000) {
        const block = compressSync(bytes.subarray(at, at + 3000), at ? bytes.subarray(0, at) : undefined).subarray(4);
        blocks.push(int32s(block.length), block);
      }
      return Buffer.concat([int64s(bytes.length), Buffer.from('04224d184040c0', 'hex'), ...blocks, int32s(0)]);
    };
    expect(await totalIn(counting(10_000), { codec: 0, compress: linked })).toBe(499.5);
  });

  it("reads what apache-arrow's own writer compresses, although that states the wrong lengths", async () => {
    const compressionType = arrow.CompressionType.LZ4_FRAME;
    arrow.compressionRegistry.set(compressionType, { encode: (bytes) => compressFrameSync(Buffer.from(bytes)) });
    const rows = Array.from({ length: 5000 }, (_, row) => ({ v: row % 7, name: `name ${row % 3}` }));
    const bytes = arrow.RecordBatchFileWriter.writeAll(arrow.tableFromJSON(rows), { compressionType }).toUint8Array(
      true,
    );
    expect(bytes.length).toBeLessThan(5000);
    expect(await rowsIn(bytes)).toEqual(rows);
  });

  it('checks the checksums of LZ4', async () => {
    const frame = compressFrameSync(counting(1000), { contentChecksum: true, blockChecksums: true });
    const options = { codec: 0, compress: (bytes) => Buffer.concat([int64s(bytes.length), frame]) };
    expect(await totalIn(counting(1000), options)).toBe(499.5);
    frame[frame.length - 1] ^= 1;
    await expect(totalIn(counting(1000), options)).rejects.toThrow('checksum does not match');
  });

  it('reads ZSTD, and refuses it when altered', async () => {
    const [bytes, path] = [counting(100_000), join(scratch(), 'frame.zst')];
    await (await getEngine()).run(`COPY (SELECT ${quoteValue(bytes)}) TO '${path}' (FORMAT blob, COMPRESSION zstd)`);
    const frame = readFileSync(path);
    const options = { codec: 1, compress: () => Buffer.concat([int64s(bytes.length), frame]) };
    expect(await totalIn(bytes, options)).toBe(499.5);
    frame.fill(0xff, 4, 40);
    await expect(totalIn(bytes, options)).rejects.toThrow('ZSTD frame does not decompress');
  });

  it('reads a buffer that was left uncompressed', async () => {
    expect(await totalIn(counting(1000), { codec: 0, compress: (bytes) => Buffer.concat([int64s(-1), bytes]) })).toBe(
      499.5,
    );
  });

  it('takes a buffer too large for memory through a file that it leaves no trace of', async () => {
    expect(await totalIn(counting(13_000_000), lz4)).toBe(499.5);
    expect(readdirSync((await getEngine()).scratch).filter((name) => name.startsWith('arrow'))).toEqual([]);
  });

  it('does not believe a claimed size', async () => {
    const compress = (bytes) => Buffer.concat([int64s(2 ** 50), compressFrameSync(bytes)]);
    await expect(totalIn(counting(10), { codec: 0, compress })).rejects.toThrow(
      'does not hold the 1125899906842624 bytes',
    );
  });

  it('reads fewer rows at a time when they are large', async () => {
    const relation = open(arrowStream([field('v', 'Utf8')], [[texts(...Array(20).fill('x'.repeat(2 ** 20)))]]));
    expect(await rowsOf(relation, 'count(*) AS n, min(length(v)) AS size')).toEqual([{ n: 20n, size: 2n ** 20n }]);
  });

  it('reads only the columns that a query uses', async () => {
    const broken = array(1, [int32s(0, 1), Buffer.from([0xff])]);
    const relation = await open(arrowStream([int('n'), field('s', 'Utf8')], [[array(1, [int32s(7)]), broken]]));
    expect(await rowsOf(relation, 'n')).toEqual([{ n: 7 }]);
    await expect(rowsOf(relation)).rejects.toThrow('column "s" holds text that is not UTF-8');
  });
});

describe('bad files', () => {
  const file = Buffer.from(arrow.tableToIPC(twoBatches, 'file'));
  const stream = Buffer.from(arrow.tableToIPC(twoBatches, 'stream'));
  const nested = (depth) => (depth === 0 ? int('v') : field('v', 'List', {}, [nested(depth - 1)]));

  it.each([
    ['an empty file', Buffer.alloc(0), 'truncated'],
    ['half a file', file.subarray(0, file.length / 2), 'without a footer'],
    ['half a stream', stream.subarray(0, stream.length - 20), 'truncated'],
    ['text', Buffer.from('id,name\n1,a\n'), 'not Arrow data'],
    ['Feather v1', Buffer.from('FEA1........FEA1'), 'Save it as Feather v2'],
    ['two unlike streams', Buffer.concat([stream, arrowStream([int('v')], [])]), 'different columns'],
    ['deep nesting', arrowStream([nested(65)], []), 'limit'],
    ['too many columns', arrowStream(Array(5001).fill(int('v')), []), 'limit'],
  ])('refuses %s', async (_, bytes, cause) => {
    await expect(open(bytes)).rejects.toThrow(new RegExp(`^data.arrow: .*${cause}`));
  });

  it('reads the deepest nesting that it allows', async () => {
    const values = (depth) =>
      array(1, [depth ? int32s(0, 1) : int32s(7)], { children: depth ? [values(depth - 1)] : [] });
    expect((await valuesIn([nested(64)], [[values(64)]])).flat(65)).toEqual([7]);
  });

  it('says so when a stream stops between batches', async () => {
    expect((await open(stream.subarray(0, -8))).notes).toEqual([expect.stringContaining('no end marker')]);
  });

  it('refuses a file that changed since it was opened', async () => {
    const path = join(scratch({ 'a.arrow': stream }), 'a.arrow');
    const relation = await readArrow(path);
    appendFileSync(path, stream);
    await expect(rowsOf(relation)).rejects.toThrow('changed while it was being read');
  });

  it('ends a cut or altered file in all its rows, a note or an error that names it', async () => {
    const folder = scratch();
    const compressed = arrowStream([field('v', 'Utf8')], Array(2).fill([texts(LONG, null, LONG)]), lz4);
    const change = fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 1, 0x7f, 0xff), fc.nat(255)));
    let made = 0;
    const survives = async (original, changes, cut) => {
      const bytes = Buffer.from(original).subarray(0, cut === null ? undefined : cut % original.length);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      writeFiles(folder, { [++made]: bytes });
      const outcome = await readArrow(join(folder, String(made)), 'data.arrow')
        .then(async (relation) => ({ notes: relation.notes, lines: (await printed(relation, 'jsonl')).split('\n') }))
        .catch((error) => error);
      if (outcome instanceof Error) {
        expect(outcome).toBeInstanceOf(TidemarkError);
        expect(outcome.message).toMatch(/^data.arrow: (the Arrow data is|it |a row is)/);
      } else if (outcome.notes.length === 0) {
        expect(outcome.lines.slice(0, -1).map((line) => JSON.parse(line))).toHaveLength(6);
      }
    };
    const property = fc.asyncProperty(
      fc.constantFrom(file, stream, compressed),
      fc.array(change, { maxLength: 3, minLength: 1 }),
      fc.oneof({ arbitrary: fc.constant(null), weight: 5 }, fc.nat()),
      survives,
    );
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 400), endOnFailure: true });
  });
});
