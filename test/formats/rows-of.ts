import { buffer } from 'node:stream/consumers';
import { encodeRows } from '../../src/formats/export/write-rows.js';
import { getEngine } from '../../src/frame/engine.js';

export async function relationOfSql(sql) {
  return { sql, columns: await (await getEngine()).describe(sql) };
}

export async function rowsOf(relation, select = '*') {
  return (await getEngine()).rows(`SELECT ${select} FROM (${(await relation).sql})`);
}

export async function printed(relation, format, options = {}) {
  return String(await buffer(encodeRows(await relation, format, options)));
}
