import { isPlainObject } from '../../schema/quote.js';
import { hideIn } from '../../support/hiding/hide.js';

/** The fields that hold what the state keeps as it was given, because runs rely on it. */
const KEPT_WHOLE = ['params', 'file', 'files', 'row', 'drift', 'words'];

/** An answer without secrets. Its names and statuses stay, since programs act on them. */
export function publicBody(body: unknown): unknown {
  if (Array.isArray(body)) return body.map(publicBody);
  if (!isPlainObject(body)) return body;
  const fields = Object.entries(body);
  return Object.fromEntries(
    fields.map(([name, value]) => [name, KEPT_WHOLE.includes(name) ? hideIn(value) : publicBody(value)]),
  );
}
