import { expect, it } from 'vitest';
import { splitRows } from '../../src/formats/postgres/split-rows.js';

function copyOf(rows) {
  const field = (text) => {
    const size = Buffer.alloc(4);
    size.writeInt32BE(text?.length ?? -1);
    return [size, Buffer.from(text ?? '')];
  };
  const body = rows.flatMap((row) => [Buffer.from([0, row.length]), ...row.flatMap(field)]);
  return Buffer.concat([
    Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1'),
    Buffer.alloc(8),
    ...body,
    Buffer.from([255, 255]),
  ]);
}

async function rowsOf(bytes, step) {
  const chunks = async function* () {
    for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
  };
  const rows = [];
  for await (const columns of splitRows(chunks(), 2)) {
    const text = ({ view, starts, sizes, nulls }, at) =>
      nulls?.[at] ? null : Buffer.from(view.buffer, view.byteOffset + starts[at], sizes[at]).toString();
    for (let at = 0; at < columns[0].length; at++) rows.push(columns.map((column) => text(column, at)));
  }
  return rows;
}

it('gives the same rows wherever the stream is cut into chunks', async () => {
  const rows = Array.from({ length: 6000 }, (_, at) => [at % 3 ? 'x'.repeat(at % 150) : null, at % 5 ? `${at}` : '']);
  rows[4500] = [null, 'long'.repeat(200_000)];
  const bytes = copyOf(rows);
  for (const step of [61, 997, 65_536, 262_147, bytes.length])
    expect(JSON.stringify(await rowsOf(bytes, step))).toBe(JSON.stringify(rows));
});

it('takes no stream for whole that lacks its end', async () => {
  const bytes = copyOf([['a', 'b']]);
  for (const missing of [1, 2, 3, 10])
    await expect(rowsOf(bytes.subarray(0, -missing), 5)).rejects.toThrow('ended before their last');
});
