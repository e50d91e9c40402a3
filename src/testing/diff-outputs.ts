import { type Frame, relationOf } from '../frame/frame.js';
import type { LoadedJob } from '../job/resolve-job.js';
import { columnNamed } from '../schema/column-names.js';
import { diffRelations } from '../stats/diff/diff-relations.js';
import type { CompareOptions } from '../stats/diff/model.js';
import { section } from './report.js';

type Outputs = Record<string, Frame>;

/** Compares two sets of a job's outputs. An option that names a column applies to the outputs that have it. */
export async function diffOutputs(
  job: LoadedJob,
  actual: Outputs,
  expected: Outputs,
  options: CompareOptions,
): Promise<string[]> {
  const lines = Object.keys(expected)
    .filter((name) => !Object.hasOwn(actual, name))
    .map((name) => `output "${name}" is missing`);
  const everyColumn = (
    await Promise.all([actual, expected].flatMap(Object.values).map((frame) => frame.columns()))
  ).flat();
  for (const name of [options.key, options.columns, options.ignore].flatMap((names) => names ?? [])) {
    columnNamed(everyColumn, name);
  }

  for (const { name, key } of job.outputs) {
    const frames = [actual, expected].flatMap((outputs) => (Object.hasOwn(outputs, name) && outputs[name]) || []);
    const [found, sought] = await Promise.all(frames.map((frame) => relationOf(frame, { ordered: true })));
    if (!found || !sought) {
      lines.push(`output "${name}" is unexpected`);
      continue;
    }
    const present = (names?: string[]): string[] | undefined =>
      names?.filter((each) => [...found.columns, ...sought.columns].some((column) => column.name === each));
    const own = {
      key: present(options.key ?? key),
      columns: present(options.columns),
      ignore: present(options.ignore),
    };
    if (own.columns?.length === 0) continue;
    lines.push(...section(`output "${name}"`, await diffRelations(found, sought, { ...options, ...own })));
  }
  return lines;
}
