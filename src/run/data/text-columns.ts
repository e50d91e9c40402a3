import type { StagedVersion, TextColumns } from '../../datasets/model.js';
import { readsDataset } from '../../job/inputs/table.js';
import type { RunScope } from '../scope.js';
import type { RunPlan } from './plan-run.js';

/** The columns of an input that earlier runs found to be text. A new start forgets them, as does another way to read it. */
export function knownText({ data, targets, edits }: Omit<RunPlan, 'inputs'>, input: string): string[] {
  if (edits.some((edit) => edit.retypes && edit.input === input)) return [];
  const isKnown = Object.hasOwn(data.textColumns, input) && !targets.some(({ mayBreak }) => mayBreak);
  return (isKnown && data.textColumns[input]) || [];
}

/**
 * What later runs must read as text, so that a key such as `1.10` stays one key even in a file that has only numbers.
 * A job that keeps no earlier rows is bound only by the columns of its datasets, which stay text.
 */
export function textColumnsAfter(plan: RunPlan, versions: StagedVersion[], { job, recorder }: RunScope): TextColumns {
  const keepsRows = job.manifest.incrementalVersion !== undefined || job.outputs.some(({ mode }) => mode !== 'replace');
  const written = versions.flatMap(({ columns }) => columns);
  const published = new Set(written.filter(({ type }) => type === 'string').map(({ name }) => name));
  const untyped = plan.inputs.filter(({ input }) => !readsDataset(input) && !input.schema);
  const entries = untyped.map(({ input }) => {
    const { rows = 0, columns = {} } = recorder.details.profiles[input.name] ?? {};
    const seen = Object.entries(columns).flatMap(([name, { type, count }]) =>
      type === 'string' && rows > 0 && (published.has(name) || (keepsRows && count > 0)) ? name : [],
    );
    return [input.name, [...new Set([...knownText(plan, input.name), ...seen])]];
  });
  return Object.fromEntries(entries);
}
