import { createHash } from 'node:crypto';

/** Stands for a secret in a comparison or a look-up, whose time then tells neither its content nor its length. */
export function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64');
}
