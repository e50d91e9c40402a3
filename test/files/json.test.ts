import { describe, expect, it } from 'vitest';
import { t } from '../../src/schema/t.js';
import { look, take } from '../support/reading.js';

const [FIRST, SECOND] = ['{"id": 9007199254740993, "zip": "10001"}', '{"zip": "a\\"}", "id": 2, "day": "2026-04-03"}'];

describe('JSON', () => {
  it.each([
    ['f.jsonl', `${FIRST}\r\n\n${SECOND}`],
    ['f.json', `\uFEFF[\n${FIRST},\n${SECOND}\n]\n`],
    ['f.json', `${FIRST}\n${SECOND}\n`],
    ['f.jsonl', `[${FIRST},${SECOND}]`],
    ['f.json', `${FIRST}${SECOND}`.replaceAll(', ', ',\n')],
    ['unnamed', `[${FIRST},${SECOND}]`],
  ])('reads shape %# from %s', async (name, content) => {
    expect(await look(content, { name })).toEqual({
      types: { id: 'int64', zip: 'string', day: 'date' },
      rows: [
        ['9007199254740993', '10001', null],
        ['2', 'a"}', '2026-04-03'],
      ],
      notes: [],
    });
  });

  it('types nested values, and keeps those that disagree as JSON text', async () => {
    const content = '{"a":[9007199254740993],"b":{"x":1},"c":{"x":1}}\n{"a":[],"b":{"x":0.5,"y z":["k"]},"c":[1]}\n';
    const { types, rows } = await look(content, { name: 'f.jsonl' });
    expect(types).toEqual({ a: 'list<int64>', b: 'struct<x: float64, "y z": list<string>>', c: 'string' });
    expect(rows[0]).toEqual(['[9007199254740993]', "{'x': 1.0, 'y z': NULL}", '{"x":1}']);
  });

  it('reads declared nested values, with fields that are missing or extra', async () => {
    const point = t.struct({ x: t.int64(), y: t.string().nullable() });
    const content = '{"p":{"x":1}}\n{"p":{"y":"b","x":2,"z":0}}\n{"p":{"x":"two"}}\n{"p":{"x":2.5}}\n{"p":7}\n';
    const { rows, rejects } = await take({ 'f.jsonl': content }, { p: point });
    expect(rows).toEqual([["{'x': 1, 'y': NULL}"], ["{'x': 2, 'y': b}"]]);
    expect(rejects.map(({ position }) => position)).toEqual([3, 4, 5]);
  });

  it('sets a broken line aside and reads on', async () => {
    const content = '{"id":1\n{"id":2}\n\n[3]\n{"id":4,"id":5}\n{"id":"6"}\n{"id":7.5}\n';
    const { rows, rejects, read } = await take({ 'f.jsonl': content }, { id: t.int64() });
    expect([rows, read]).toEqual([[['2'], ['6']], 6]);
    expect(rejects.map(({ position, reason }) => [position, reason])).toEqual([
      [1, '"{\\"id\\":1" is not a JSON object'],
      [4, '"[3]" is not a JSON object'],
      [5, 'the key "id" appears twice'],
      [7, 'id: "7.5" is not a whole number'],
    ]);
  });

  it('finds rows under a key, and suggests that key', async () => {
    const content = '{"meta": {"data": []}, "data": [{"id": 1}, {"id": 2}], "next": null}';
    expect((await look(content, { name: 'f.json' })).notes).toEqual([
      expect.stringContaining('"data", set the rowsAt'),
    ]);
    expect((await look(content, { name: 'f.json', rowsAt: 'data' })).rows).toEqual([['1'], ['2']]);
    await expect(look(content, { name: 'f.json', rowsAt: 'rows' })).rejects.toThrow(
      'no key "rows" (found: meta, data, next)',
    );
  });

  it('reads an array that is larger than one piece of the file', async () => {
    const items = Array.from({ length: 9000 }, (_, id) => ({ id, text: `é,]"${id}` }));
    const { rows } = await look(JSON.stringify({ items }, null, 1), { name: 'f.json', rowsAt: 'items' });
    expect(rows).toEqual(items.map(({ id, text }) => [String(id), text]));
  });

  it.each([
    ['[{"id": 1},\n{"id": 2}', 'may have been cut short'],
    ['[{"id": 1},\n{"id', 'may have been cut short'],
    ['[{"id": 1}\n{"id": 2}]', 'line 2 has .* where JSON needs , or ]'],
    ['\n', 'it is empty'],
  ])('refuses the document %j', async (content, message) => {
    await expect(take({ 'f.json': content })).rejects.toThrow(new RegExp(`^f.json: .*${message}`));
  });

  it.each([
    ['f.json', '[]'],
    ['f.jsonl', ''],
  ])('takes %s with no rows as lacking no column', async (name, content) => {
    expect(await take({ [name]: content }, { id: t.int64() })).toMatchObject({
      read: 0,
      types: { id: 'int64' },
      notes: [],
    });
  });
});
