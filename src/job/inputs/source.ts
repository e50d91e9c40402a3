import { join } from 'node:path';
import { z } from 'zod';
import type { LoadedFile } from '../../formats/loaded-file.js';
import type { Untyped } from '../../schema/row-types.js';
import { watched } from '../../support/watched.js';
import type { RunContext } from '../context.js';
import { duration } from '../options.js';
import type { Input } from '../resolve-sources.js';
import type { InputOptions } from '../sources.js';
import { type CursorOptions, cursorShape, resolveCursor } from './cursor-options.js';
import type { FetchRequest, InputKind } from './kind.js';
import { validated } from './shapes.js';

export interface SourceContext extends RunContext {
  /**
   * Ask for the rows from this value on, itself included. It is the highest that was consumed, less any `lookback`, as
   * exact text. Undefined when all rows are wanted.
   */
  cursor: string | undefined;
}

/** An array of rows, or an Arrow table. */
type SourcePage = readonly unknown[] | { numRows: number; schema: object };

export type Generate = (ctx: SourceContext) => AsyncIterable<SourcePage> | Iterable<SourcePage>;

interface SourceOptions<Row> extends Pick<InputOptions<Row>, 'schema' | 'maxRejected' | 'expectEvery'>, CursorOptions {
  /** What it gives an incremental job: rows that are `added`, as by default, or a `snapshot` such as a look-up table. */
  read?: 'added' | 'snapshot';
}

export interface GeneratorSource<Row = Untyped> {
  kind: 'source';
  generate: Generate;
  options: SourceOptions<Row>;
}

/** An input of the rows that a generator yields, a page at a time: from an API, another database or anywhere else. */
export function source<Row = Untyped>(generate: Generate, options: SourceOptions<Row> = {}): GeneratorSource<Row> {
  return { kind: 'source', generate, options };
}

async function load(input: Input, request: FetchRequest, uncast = false): Promise<LoadedFile> {
  const { context, from, textColumns, onRead = () => {} } = request;
  const [{ loadPages }, { pullPages }] = await Promise.all([
    import('../../ingest/load-pages.js'),
    import('./pull-pages.js'),
  ]);
  const ctx = watched({ ...context, cursor: from }, onRead);
  const pages = pullPages(() => input.generate?.(ctx), input.name, context.signal);
  return loadPages(pages, input.source, {
    declared: input.schema?.columns,
    cursor: input.cursor?.column,
    textColumns,
    uncast,
  });
}

export const sourceKind: InputKind<GeneratorSource> = {
  source: 'label',
  shape: z.object({
    kind: z.literal('source'),
    generate: z.custom((value) => typeof value === 'function', 'expected a generator: async function* (ctx) { … }'),
    options: validated.extend({
      ...cursorShape,
      expectEvery: duration.optional(),
      read: z.enum(['added', 'snapshot']).optional(),
    }),
  }),
  resolve: ({ generate, options }, name) => ({ source: `source(${name})`, generate, cursor: resolveCursor(options) }),

  fetch: load,

  async freeze(input, folder, request) {
    const { freezeRows } = await import('../../formats/freeze-rows.js');
    await freezeRows(await load(input, request, true), join(folder, input.name));
  },
};
