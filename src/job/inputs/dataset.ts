import { z } from 'zod';
import type { DatasetSource } from '../sources.js';
import type { InputKind } from './kind.js';
import { inputOptions, name } from './shapes.js';

export const datasetKind: InputKind<DatasetSource> = {
  source: 'dataset',
  shape: z.object({ kind: z.literal('dataset'), source: name, options: inputOptions }),
  resolve: ({ source }) => ({ source }),
};
