import { z } from 'zod';
import { duration } from '../options.js';

export const text = z.string().min(1);
export const name = z.string().regex(/^[A-Za-z0-9][\w-]{0,99}$/, 'a name is up to 100 letters, digits, "_" and "-"');
export const schema = z.looseObject({ spec: z.looseObject({}) }, 'expected the result of schema({ … })');

export const validated = z
  .strictObject({ schema, maxRejected: z.number().min(0).max(1, 'expected a share from 0 to 1, such as 0.05') })
  .partial();

export const inputOptions = validated.extend({
  read: z.enum(['added', 'current', 'previous', 'snapshot']).optional(),
  trigger: z.boolean().optional(),
  expectEvery: duration.optional(),
});
