import { z } from 'zod';
import type { CompareOptions } from '../stats/diff/model.js';

const names = z.array(z.string()).optional();

export const compareOptionsSchema = z.strictObject({
  ordered: z.boolean().optional(),
  key: names,
  columns: names,
  ignore: names,
  tolerance: z.number().min(0).optional(),
  relativeTolerance: z.number().min(0).optional(),
  exactTypes: z.boolean().optional(),
}) satisfies z.ZodType<CompareOptions>;
