import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { BadRow, LoadedFile, Positions } from '../formats/loaded-file.js';
import { readBadRows } from '../formats/read-bad-rows.js';
import { hide } from '../support/hiding/hide.js';

import { FAULT, KEY, SOURCE } from './part.js';

export interface Origin extends Pick<LoadedFile, 'badRows' | 'positions'> {
  name: string;
}

interface Reject extends BadRow {
  source: number;
}

const WRITE_CHARACTERS = 256 * 1024;

/**
 * Writes the rows that could not be read and those that broke a rule, as JSON Lines in the order of their sources.
 * Gives their number for each source. With none, there is no file.
 */
export async function writeRejects(path: string, origins: Origin[], table: string | undefined): Promise<number[]> {
  rmSync(path, { force: true });
  const counts = origins.map(() => 0);
  let pending = '';
  const flush = (): void => {
    mkdirSync(dirname(path), { recursive: true });
    appendFileSync(path, pending);
    pending = '';
  };
  for await (const { source, position, reason, row } of merge(unreadable(origins), ruleBreakers(origins, table))) {
    counts[source] = (counts[source] ?? 0) + 1;
    pending += `${JSON.stringify({ file: origins[source]?.name, position, reason: hide(reason), row })}\n`;
    if (pending.length > WRITE_CHARACTERS) flush();
  }
  if (pending) flush();
  return counts;
}

async function* unreadable(origins: Origin[]): AsyncGenerator<Reject> {
  for (const [source, origin] of origins.entries()) {
    for await (const row of readBadRows(origin)) yield { source, ...row };
  }
}

async function* ruleBreakers(origins: Origin[], table: string | undefined): AsyncGenerator<Reject> {
  if (table === undefined) return;
  const { streamChunks } = await import('../formats/export/stream-chunks.js');
  const chunks = streamChunks(`SELECT ${SOURCE}, ${KEY}, ${FAULT}.reason, ${FAULT}."row" FROM ${table} ORDER BY 1, 2`);
  let current: { source: number; positions: Positions | undefined } | undefined;
  for await (const chunk of chunks) {
    for (const [index, key, reason, row] of chunk.getRows()) {
      const source = Number(index);
      if (current?.source !== source) current = { source, positions: await origins[source]?.positions?.() };
      const position = current.positions?.positionOf(Number(key)) ?? Number(key);
      yield { source, position, reason: String(reason), row: JSON.parse(String(row)) };
    }
  }
}

async function* merge(left: AsyncGenerator<Reject>, right: AsyncGenerator<Reject>): AsyncGenerator<Reject> {
  const isBefore = (a: Reject, b: Reject): boolean => (a.source - b.source || a.position - b.position) < 0;
  let next = await right.next();
  for await (const reject of left) {
    for (; !next.done && isBefore(next.value, reject); next = await right.next()) yield next.value;
    yield reject;
  }
  for (; !next.done; next = await right.next()) yield next.value;
}
