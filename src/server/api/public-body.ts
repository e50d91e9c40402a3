import { isPlainObject } from '../../schema/quote.js';
import { hide, hideIn, hideInName, hideInValue } from '../../support/hiding/hide.js';

/** The fields that hold what the state keeps as it was given, because runs rely on it. */
const KEPT_WHOLE = new Map([
  ['params', hide],
  ['file', hideInName],
  ['files', hideInName],
  ['row', hideInValue],
  ['drift', hideInValue],
  ['words', hideInValue],
]);

/** An answer without secrets. Its names and statuses stay, since programs act on them. */
export function publicBody(body: unknown): unknown {
  if (Array.isArray(body)) return body.map(publicBody);
  if (!isPlainObject(body)) return body;
  const fields = Object.entries(body).map(([name, value]) => {
    const hideText = KEPT_WHOLE.get(name);
    return [name, hideText ? hideIn(value, hideText) : publicBody(value)];
  });
  return Object.fromEntries(fields);
}
