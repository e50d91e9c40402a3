import { asText } from '../frame/values/exact-cast.js';
import { quoteName } from '../schema/quote.js';
import type { Column } from '../schema/spec.js';

export const FAULT_TYPE = 'STRUCT(reason VARCHAR, "row" VARCHAR)';

/** SQL for why a row is rejected, with the row as JSON. Its values are text, so that a long number keeps its digits. */
export function faultSql(reason: string, columns: Column[]): string {
  const cells = columns.map(({ name, type }) => `${quoteName(name)}: ${asText(quoteName(name), type)}`);
  return `{reason: ${reason}, "row": ${cells.length > 0 ? `CAST(to_json({${cells.join(', ')}}) AS VARCHAR)` : "'{}'"}}`;
}

/** SQL for a value as a message shows it. */
export function shownSql({ name, type }: Column): string {
  return `CAST(to_json(left(${asText(quoteName(name), type)}, 60)) AS VARCHAR)`;
}

/** SQL for the result of the first case whose condition holds, or null. */
export function firstOf(cases: { when: string; result: string }[]): string {
  if (cases.length === 0) return 'CAST(NULL AS VARCHAR)';
  return `CASE ${cases.map(({ when, result }) => `WHEN ${when} THEN ${result}`).join(' ')} END`;
}
