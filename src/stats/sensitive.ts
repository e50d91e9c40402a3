import { looseName } from '../formats/match-names.js';
import { partsOf } from './choose-statistics.js';
import type { Family } from './deliveries/model.js';

/** Which of a job's columns may hold sensitive values. Names are loose. */
export interface Sensitivity {
  /** Marked in a schema of the job, or of a job that its datasets come from. */
  marked: string[];
  /** Declared there without a mark. */
  plain: string[];
  /** Those of the marked columns. */
  families: Family[];
  /**
   * The inputs and outputs whose rows a transform made. A column of theirs that no schema names may be a marked one
   * renamed.
   */
  derived: string[];
}

export function isSensitive(
  { marked, plain, families, derived }: Sensitivity,
  source: string,
  column: string,
  family: Family,
): boolean {
  if (marked.length === 0) return false;
  const name = looseName(column);
  return marked.includes(name) || (derived.includes(source) && families.includes(family) && !plain.includes(name));
}

/** Whether a statistic, such as a mean or a maximum, tells of a sensitive column's values. */
export function revealsValues(sensitivity: Sensitivity, sources: string[], statistic: string): boolean {
  const parts = sensitivity.marked.length > 0 ? partsOf(statistic, sources) : undefined;
  return parts?.entry.revealing === true && isSensitive(sensitivity, parts.source, parts.column ?? '', 'number');
}
