import { z } from 'zod';
import type { Frame } from '../../frame/frame.js';
import type { Untyped } from '../../schema/row-types.js';
import type { RunContext } from '../context.js';
import type { ExportKind } from './kind.js';

export interface ExportContext extends RunContext {
  dataset: string;
  /** The version that the frame holds. */
  version: number;
}

/** Reaches anything that is no file and no PostgreSQL table. */
export interface FunctionExport<Row = Untyped> {
  /** Tells it from the dataset's other exports. Under a new name it is written again. */
  name: string;
  /** Gets the whole dataset after each new version. After a failure or a kill it is called again. */
  write(frame: Frame<Row>, ctx: ExportContext): unknown;
}

export const functionKind: ExportKind<FunctionExport> = {
  toldBy: ['write', 'name'],
  shape: z.strictObject({
    name: z.string('expected a name for the export, such as "search-index"').min(1),
    write: z.custom((value) => typeof value === 'function', 'expected a function: async (frame, ctx) => { … }'),
  }),
  resolve: (declared, dataset) => ({
    name: declared.name,
    place: declared.name,
    identity: JSON.stringify({ function: declared.name }),
    claim: { within: `dataset ${dataset}`, name: declared.name },
    async write(scope, context) {
      const { exportThrough } = await import('../../datasets/export/export-through.js');
      await exportThrough((frame, version) => declared.write(frame, { ...context, dataset, version }), scope);
    },
  }),
};
