import type { JobData } from '../../datasets/model.js';
import type { LoadedFile } from '../../formats/loaded-file.js';
import type { Fetches, FetchRequest } from '../../job/inputs/kind.js';
import type { Input } from '../../job/resolve-sources.js';
import type { Json } from '../../support/json.js';
import { watched } from '../../support/watched.js';
import type { RunScope } from '../scope.js';
import type { Selection } from './input-plan.js';

export interface Fetched {
  loaded: LoadedFile;
  /** The parameters that were used to get the rows. */
  params: Record<string, Json>;
}

export interface Fetching {
  input: Input;
  data: JobData;
  fresh: boolean;
  /** What the input has read of the run's context so far. */
  used: ReadonlySet<string>;
  fetch(from?: string): Promise<Fetched>;
}

export type Reading = Pick<Selection, 'arrived' | 'consumed' | 'open' | 'spans' | 'isJudgedAnyway'>;

export async function fetchRows(
  input: Input,
  kind: Fetches,
  asked: Pick<FetchRequest, 'from' | 'textColumns' | 'onRead'>,
  { context, project, job, shared }: RunScope,
): Promise<Fetched> {
  const used = new Set<string>();
  const params = watched(context.params, (name) => used.add(name));
  const loaded = await kind.fetch(input, {
    ...asked,
    root: project.root,
    job,
    shared,
    context: { ...context, params },
  });
  return { loaded, params: Object.fromEntries(Object.entries(context.params).filter(([name]) => used.has(name))) };
}
