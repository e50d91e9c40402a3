import { z } from 'zod';
import { resolveLocation } from '../../storage/location.js';
import type { SqliteSource } from '../sources.js';
import type { InputKind } from './kind.js';
import { text, validated } from './shapes.js';

const reader = () => import('../../formats/read-sqlite.js');

function tablesIn(query: string): string[] {
  const named = query.toLowerCase().matchAll(/\b(?:from|join)\s+(?:main\.)?(?:["`[]([^"`\]]+)|(\w+))/g);
  return [...named].map(([, quoted, plain]) => quoted ?? plain ?? '');
}

export const sqliteKind: InputKind<SqliteSource> = {
  source: 'file',
  shape: z.object({ kind: z.literal('sqlite'), source: text, query: text, options: validated }),
  resolve: ({ source, query }) => ({ source, query, tables: tablesIn(query), view: 'snapshot' }),

  async fetch({ source, query = '' }, { root, context, shared }) {
    const [{ readSqlite }, { loadRelation }] = await Promise.all([reader(), import('../../formats/load-file.js')]);
    const values = { slot: context.slot.toISOString(), ...context.params };
    return loadRelation(await readSqlite(resolveLocation(root, source), query, values, shared.downloads));
  },

  /** The whole database, since the query is part of the code under test. */
  async freeze({ source }, folder, { root }) {
    await (await reader()).copySqlite(resolveLocation(root, source), source, folder);
  },
};
