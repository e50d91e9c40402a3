import { join } from 'node:path';
import { z } from 'zod';
import type { LoadedFile } from '../../formats/loaded-file.js';
import { describeDatabase } from '../../postgres/database-url.js';
import { isLimited, labelOf, parseQuery } from '../../postgres/parse-query.js';
import { tablesRead } from '../../postgres/tables-read.js';
import type { Untyped } from '../../schema/row-types.js';
import { UsageError } from '../../support/errors.js';
import { isSecret, type Secret } from '../../support/secret.js';
import { tableClaim } from '../exports/postgres.js';
import { duration } from '../options.js';
import type { Input } from '../resolve-sources.js';
import type { InputOptions } from '../sources.js';
import { type CursorOptions, cursorShape, resolveCursor } from './cursor-options.js';
import type { FetchRequest, InputKind } from './kind.js';
import { text, validated } from './shapes.js';

interface PostgresOptions<Row>
  extends Pick<InputOptions<Row>, 'schema' | 'maxRejected' | 'expectEvery'>,
    CursorOptions {
  /** Without a cursor, the rows are a `snapshot`. Say `added` if the query itself gives only what is new. */
  read?: 'added' | 'snapshot';
}

export interface PostgresSource<Row = Untyped> {
  kind: 'postgres';
  url: string | Secret;
  query: string;
  options: PostgresOptions<Row>;
}

/** An input of a query's rows. `:name` in the query is the job's parameter of that name, and `:slot` the run's slot. */
export function postgres<Row = Untyped>(
  url: string | Secret,
  query: string,
  options: PostgresOptions<Row> = {},
): PostgresSource<Row> {
  return { kind: 'postgres', url, query, options };
}

async function load(input: Input, request: FetchRequest): Promise<LoadedFile> {
  return (await import('./fetch-query.js')).fetchQuery(input, request);
}

export const postgresKind: InputKind<PostgresSource> = {
  source: 'label',
  shape: z.object({
    kind: z.literal('postgres'),
    url: z.custom((url) => isSecret(url) || typeof url === 'string', "expected a URL, or secret('NAME')"),
    query: text,
    options: validated.extend({
      ...cursorShape,
      expectEvery: duration.optional(),
      read: z.enum(['added', 'snapshot']).optional(),
    }),
  }),

  /** The label holds the query, so that an edit of it outdates the rows that a cursor has read. */
  resolve({ url, query, options }) {
    const database = isSecret(url) ? url.name : describeDatabase(url, 'The first argument of postgres()');
    const [tokens, cursor] = [parseQuery(query), resolveCursor(options)];
    if (cursor && isLimited(tokens))
      throw new UsageError(
        "the query's LIMIT applies before the cursor, so later rows would never be read. Remove it.",
      );
    const view = options.read ?? (cursor ? 'added' : 'snapshot');
    return { source: `postgres(${database}, ${labelOf(tokens)})`, url, query, cursor, view };
  },

  origin({ url }) {
    try {
      return isSecret(url) ? describeDatabase(url.value) : undefined;
    } catch {
      // Reading the input tells what is wrong with the secret, and a stand-in needs none.
      return undefined;
    }
  },

  reads: ({ url, query = '' }) => (url ? tablesRead(query).map((table) => tableClaim(url, table)) : []),

  fetch: load,

  async freeze(input, folder, request) {
    const { freezeRows } = await import('../../formats/freeze-rows.js');
    await freezeRows(await load(input, request), join(folder, input.name));
  },
};
