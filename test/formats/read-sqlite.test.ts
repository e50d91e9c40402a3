import { existsSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it } from 'vitest';
import { readSqlite } from '../../src/formats/read-sqlite.js';
import { scratch } from '../support/cli.js';
import { rowsOf } from './rows-of.js';

function shop() {
  const path = join(scratch(), 'shop.db');
  new Database(path)
    .exec(`CREATE TABLE orders (id INTEGER, zip TEXT, amount NUMERIC, photo BLOB);
      INSERT INTO orders VALUES (9007199254740992, '00501', 1, x'ff'), (9007199254740993, '5', 0.1, NULL)`)
    .close();
  return path;
}

it('keeps every digit, and types a column by all of its values', async () => {
  expect(await rowsOf(readSqlite(shop(), 'SELECT * FROM orders'))).toEqual([
    { id: 9007199254740992n, zip: '00501', amount: 1, photo: expect.toSatisfy(([byte]) => byte === 0xff) },
    { id: 9007199254740993n, zip: '5', amount: 0.1, photo: null },
  ]);
});

it('keeps as text what a double would round, and renames a repeated column', async () => {
  const relation = readSqlite(shop(), 'SELECT 9007199254740993 AS n, 1 AS n UNION ALL SELECT 0.5, 2');
  expect(await rowsOf(relation)).toEqual([
    { n: '9007199254740993', n_2: 1n },
    { n: '0.5', n_2: 2n },
  ]);
});

it.each([
  ['zip = ?', [5], 1],
  ['id = :id', { id: 9007199254740993n }, 1],
  ['zip = :zip', { zip: "' OR 1=1 --" }, 0],
  ['zip IN (SELECT value FROM json_each(:zips)) AND :wanted', { zips: ['5', '00501'], wanted: true }, 2],
])('binds the parameters of %s', async (condition, params, count) => {
  expect(await rowsOf(readSqlite(shop(), `SELECT id FROM orders WHERE ${condition}`, params))).toHaveLength(count);
});

it('takes the declared types when there are no rows', async () => {
  const { columns } = await readSqlite(shop(), 'SELECT id, zip, photo FROM orders WHERE 0');
  expect(columns.map(({ type }) => type)).toEqual(['int64', 'string', 'binary']);
});

it.each([
  ['DELETE FROM orders RETURNING id', 'An input can only read'],
  ['SELECT * FROM order_lines', 'no such table: order_lines'],
  ['SELECT * FROM orders WHERE id = :id', 'Missing named parameter'],
])('refuses %s', async (query, cause) => {
  await expect(readSqlite(shop(), query)).rejects.toThrow(new RegExp(`shop.db: .*${cause}`));
});

it('does not make a database that is missing', async () => {
  const path = join(scratch(), 'missing.db');
  await expect(readSqlite(path, 'SELECT 1')).rejects.toThrow('there is no such database');
  expect(existsSync(path)).toBe(false);
});
