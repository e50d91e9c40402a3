import { dataset } from 'tidemark';
import { readPostgres } from '../../src/formats/postgres/read-postgres.js';
import { getEngine } from '../../src/frame/engine.js';
import { Snapshot } from '../../src/postgres/snapshot.js';

export const INCREMENTAL = { incremental: { version: 1 } };

export function copyJob(input, rest = {}) {
  const transform = ({ rows }) => ({ all: rows });
  return { name: 'copy', inputs: { rows: input }, outputs: { all: dataset('all') }, transform, drift: false, ...rest };
}

/** Each column as its type, and then its values as the engine spells them. */
export async function read(url, sql, { signal = new AbortController().signal, ...request } = {}) {
  const snapshot = new Snapshot(url, signal);
  const loaded = await snapshot.read((session) => readPostgres(session, sql, request)).finally(() => snapshot.close());
  const texts = await (await getEngine()).columns(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${loaded.sql})`);
  return Object.fromEntries(loaded.columns.map(({ name, type }, at) => [name, [type, ...(texts[at] ?? [])]]));
}
