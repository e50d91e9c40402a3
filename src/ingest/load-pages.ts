import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Table } from 'apache-arrow';
import type { LoadedFile } from '../formats/loaded-file.js';
import { matchNames } from '../formats/match-names.js';
import { type RowsRequest, RowTable } from '../formats/rows/row-table.js';
import { getEngine } from '../frame/engine.js';
import type { ColumnSpec } from '../schema/spec.js';
import { conform } from './conform.js';
import { FAULT, KEY, type Part, SOURCE } from './part.js';
import { PartList } from './part-list.js';
import { store } from './unite.js';
import { writeRejects } from './write-rejects.js';

/** What a source yields at a time. */
export type Page = readonly unknown[] | Table;

export interface PagesRequest extends RowsRequest {
  /** Leave the casts to the declared types, and so the rows that fail one, to a later reading. */
  uncast?: boolean;
}

/** The declared columns that a piece has, and the cursor's. Whether any is missing shows only when all have come. */
function targetsIn({ columns }: LoadedFile, { declared, cursor, uncast }: PagesRequest): ColumnSpec[] | undefined {
  if (!declared || uncast) return undefined;
  const names = columns.map(({ name }) => name);
  const matches = matchNames([...declared.map(({ name }) => name), ...(cursor ? [cursor] : [])], names);
  const [at = -1] = (cursor && matches.pop()) || [];
  const undeclared = matches.flat().includes(at) ? undefined : columns[at];
  const present = declared.filter((_, place) => matches[place]?.length);
  return undeclared ? [...present, { ...undeclared, nullable: true }] : present;
}

/** Casts are made once, and the rows that fail one join those that could not be read. */
async function withoutFaults(all: Part, unread: string | undefined) {
  if (!all.mayFault) return { part: all, sql: all.sql(true), badRows: unread };
  const [engine, part] = await Promise.all([getEngine(), store(all)]);
  const path = join(engine.scratch, engine.uniqueName('bad'));
  const faulty = `(SELECT ${SOURCE}, ${KEY}, ${FAULT} FROM (${part.sql(true)}) WHERE ${FAULT} IS NOT NULL)`;
  const [count] = await writeRejects(path, [{ name: '', badRows: unread }], faulty);
  return { part, sql: `${part.sql(true)}${count ? ` WHERE ${FAULT} IS NULL` : ''}`, badRows: count ? path : undefined };
}

/** Reads a source's pages as one file, in which a row's position is its number. It asks for one page at a time. */
export async function loadPages(pages: AsyncIterable<Page>, name: string, request: PagesRequest): Promise<LoadedFile> {
  const engine = await getEngine();
  const parts = new PartList();
  const [skipped, remarks] = [new Set<string>(), new Set<string>()];
  const addPiece = async (piece: LoadedFile): Promise<void> => {
    const { part, extra } = conform(piece, 0, targetsIn(piece, request));
    for (const each of extra) skipped.add(each);
    for (const { text } of piece.remarks) remarks.add(text);
    await parts.add({ part, origin: { name } });
  };

  let unread: string | undefined;
  const open = (): RowTable =>
    new RowTable(engine, request, (row) => {
      unread ??= join(engine.scratch, engine.uniqueName('bad'));
      appendFileSync(unread, `${JSON.stringify(row)}\n`);
    });
  let rows: RowTable | undefined;
  let count = 0;
  for await (const page of pages) {
    if ('numRows' in page) {
      if (rows) await addPiece(await rows.finish());
      rows = undefined;
      const { loadArrowTable } = await import('../formats/rows/load-arrow-table.js');
      if (page.numCols > 0) await addPiece(await loadArrowTable(page, name, count));
      count += page.numRows;
    } else if (page.length > 0) {
      rows ??= open();
      await rows.add(page, count);
      count += page.length;
    }
  }
  if (rows || parts.isEmpty()) await addPiece(await (rows ?? open()).finish());

  const { part, sql, badRows } = await parts.use((all) => withoutFaults(all, unread));
  return {
    sql,
    key: KEY,
    columns: part.columns.map(({ name, type, empty }) => ({ name, type, empty })),
    skipped: [...skipped],
    badRows,
    table: part.tables[0],
    remarks: [...remarks].map((text) => ({ text })),
  };
}
