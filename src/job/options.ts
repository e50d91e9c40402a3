import { z } from 'zod';
import { parseDuration } from '../support/duration.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import { isSecret, type Secret } from '../support/secret.js';

/** Text that `check` accepts; the message of what it throws becomes the problem. */
export function checkedText(check: (text: string) => unknown, error?: string): z.ZodString {
  return z.string({ error }).superRefine((text, context) => {
    try {
      check(text);
    } catch (cause) {
      context.addIssue({ code: 'custom', message: messageOf(cause) });
    }
  });
}

export const duration: z.ZodString = checkedText(parseDuration, 'expected a duration such as "90s"');

export const textOrSecret: z.ZodType<string | Secret> = z.custom<string | Secret>(
  (given) => isSecret(given) || (typeof given === 'string' && given !== ''),
  "expected text, or a secret such as secret('SHOP_URL')",
);

export function withKnownKeys(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'unrecognized_keys' || !(issue.inst instanceof z.ZodObject)) return undefined;
  const unknown = issue.keys.map((key) => `"${key}"`).join(' or ');
  return `there is no option ${unknown} (known: ${Object.keys(issue.inst.shape).sort().join(', ')})`;
}

/** Checks options that a user wrote, and names each wrong one by its path. */
export function parseOptions<T>(shape: z.ZodType<T>, value: unknown, where: string): T {
  const result = shape.safeParse(value, { error: withKnownKeys });
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => {
    const message = issue.code === 'invalid_key' ? (issue.issues[0]?.message ?? issue.message) : issue.message;
    return issue.path.length > 0 ? `${issue.path.join('.')}: ${message}` : message;
  });
  throw new TidemarkError(`${where}: ${problems.join('; ')}`);
}
