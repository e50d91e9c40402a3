import { z } from 'zod';
import { parsePattern } from '../../datasets/pattern.js';
import { readOptionsSchema } from '../../formats/read-options.js';
import { parseDuration } from '../../support/duration.js';
import { duration } from '../options.js';
import type { FilesSource } from '../sources.js';
import type { InputKind } from './kind.js';
import { inputOptions, text } from './shapes.js';

export const filesKind: InputKind<FilesSource> = {
  source: 'pattern',
  shape: z.object({
    kind: z.literal('files'),
    source: text,
    options: inputOptions.extend({
      ...readOptionsSchema.shape,
      settle: duration.optional(),
      duplicates: z.enum(['read', 'skip']).optional(),
    }),
  }),
  resolve({ source, options }) {
    const { schema, maxRejected, read, trigger, expectEvery, settle, duplicates, ...readOptions } = options;
    parsePattern(source);
    return {
      source,
      readOptions,
      skipDuplicates: duplicates === 'skip',
      ...(settle !== undefined && { settleMs: parseDuration(settle) }),
    };
  },
};
