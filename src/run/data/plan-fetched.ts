import { cursorsAmong, SNAPSHOT } from '../../datasets/cursor-state.js';
import type { JobData } from '../../datasets/model.js';
import type { LoadedFile } from '../../formats/loaded-file.js';
import { getEngine } from '../../frame/engine.js';
import type { Fetches } from '../../job/inputs/kind.js';
import type { Input } from '../../job/resolve-sources.js';
import { kindOf } from '../../schema/column-type.js';
import { quoteName } from '../../schema/quote.js';
import type { Column } from '../../schema/spec.js';
import type { RunScope } from '../scope.js';
import { hashSql } from './cursor/hash-sql.js';
import { type Fetching, fetchRows, type Reading } from './fetch-rows.js';
import { type InputPlan, isTracked } from './input-plan.js';
import { refuseFetchedLoss } from './refuse-loss.js';

/** The same for the same values, in any order of the rows and of their fields. Undefined if there are no rows. */
async function contentOf({ sql, columns, badRows }: LoadedFile): Promise<string | undefined> {
  const valueIn = (column: Column): string =>
    kindOf(column.type) === 'nested' ? hashSql(column) : quoteName(column.name);
  const values = ['0', ...columns.toSorted((a, b) => (a.name < b.name ? -1 : 1)).map(valueIn)].join(', ');
  const [row] = await (await getEngine()).rows(`SELECT sum(hash(${values})) AS hash FROM (${sql})`);
  return (row?.hash ?? badRows) ? String(row?.hash) : undefined;
}

/** With no cursor, whatever an input gives is new. */
async function readAdded({ input, data, fresh, fetch }: Fetching, scope: RunScope): Promise<Reading> {
  if (fresh) refuseFetchedLoss("with no cursor, and without read: 'snapshot', it gives only what is new", data, scope);
  const { loaded } = await fetch();
  const arrived = (await contentOf(loaded)) !== undefined;
  return { arrived, consumed: [], open: async () => [{ name: input.source, loaded }] };
}

/** Only `expectEvery` needs to know whether a snapshot has changed. Without it, a run that is idle fetches nothing. */
async function readSnapshot({ input, data, fresh, fetch }: Fetching): Promise<Reading> {
  const { name, source } = input;
  if (input.expectEveryMs === undefined)
    return { arrived: true, consumed: [], open: async () => [{ name: source, loaded: (await fetch()).loaded }] };
  const { loaded } = await fetch();
  const content = await contentOf(loaded);
  const isKnown = data.consumed.some(
    (each) => each.input === name && each.name === SNAPSHOT && each.content === content,
  );
  return {
    arrived: content !== undefined && !isKnown,
    isJudgedAnyway: true,
    consumed:
      content && (fresh || !isKnown) ? [{ input: name, name: SNAPSHOT, stamp: '', fingerprint: '', content }] : [],
    open: async () => [{ name: source, loaded }],
  };
}

async function read(fetching: Fetching, scope: RunScope): Promise<Reading> {
  const { cursor } = fetching.input;
  if (cursor) return (await import('./cursor/read-on.js')).readOn(fetching, cursor, scope);
  return isTracked(fetching.input) ? readAdded(fetching, scope) : readSnapshot(fetching);
}

/** Only its rows tell whether such an input has anything new, so they are fetched when it is selected. */
export async function planFetched(input: Input, kind: Fetches, data: JobData, scope: RunScope): Promise<InputPlan> {
  const { name, source, cursor } = input;
  const former = cursorsAmong(data.consumed).get(name)?.column;
  const files = [source];
  return {
    input,
    rebuildReason: former && former !== cursor?.column ? `the cursor of input "${name}" changed` : undefined,
    async select(fresh, textColumns) {
      const used = new Set<string>();
      const onRead = (property: string): void => void used.add(property);
      const fetch = (from?: string) => fetchRows(input, kind, { from, textColumns, onRead }, scope);
      const reading = await scope.recorder.stage('read', () => read({ input, data, fresh, used, fetch }, scope));
      return { ...reading, used, restamped: [], files, lineage: { input: name, files, fileCount: 1 } };
    },
  };
}
