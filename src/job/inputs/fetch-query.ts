import type { LoadedFile } from '../../formats/loaded-file.js';
import { readPostgres } from '../../formats/postgres/read-postgres.js';
import { bindQuery, type QueryValue } from '../../postgres/bind-query.js';
import { parseQuery } from '../../postgres/parse-query.js';
import { Snapshot } from '../../postgres/snapshot.js';
import { reveal } from '../../support/secret.js';
import type { Input } from '../resolve-sources.js';
import type { FetchRequest } from './kind.js';

function valuesOf({ context, job, onRead }: FetchRequest): Map<string, () => QueryValue> {
  const slot = (): Date => {
    onRead?.('slot');
    return context.slot;
  };
  const values = new Map<string, () => QueryValue>([['slot', slot]]);
  for (const [name, { type }] of Object.entries(job.manifest.params))
    values.set(name, () =>
      type === 'date' ? { day: String(context.params[name]) } : (context.params[name] as QueryValue),
    );
  return values;
}

/** A secret that is not set fails the input that it belongs to, when that is read. */
function isAt({ kind, url }: Input, address: string): boolean {
  try {
    return kind === 'postgres' && url !== undefined && reveal(url) === address;
  } catch {
    return false;
  }
}

/** Reads a `postgres` input, in the snapshot of the job's other inputs with the same URL. */
export function fetchQuery(input: Input, request: FetchRequest): Promise<LoadedFile> {
  const { url = '', query = '', schema, cursor } = input;
  const { context, job, shared, from, textColumns } = request;
  const sql = bindQuery(parseQuery(query), valuesOf(request));
  const key = reveal(url);
  const readers = job.inputs.filter((other) => isAt(other, key)).length;
  const asked = { declared: schema?.columns, cursor: cursor?.column, from, textColumns };
  return shared.use({ key, readers, open: () => new Snapshot(url, context.signal) }, (snapshot) =>
    snapshot.read((session) => readPostgres(session, sql, asked)),
  );
}
