import type { JobData } from '../../datasets/model.js';
import { checkOverrides } from '../../job/resolve-job.js';
import { type Input, swapSource } from '../../job/resolve-sources.js';
import { resolveLocation } from '../../storage/location.js';
import { atPlace } from '../../support/at-place.js';
import type { RunScope } from '../scope.js';
import type { InputPlan, Selection } from './input-plan.js';
import { planDataset } from './plan-dataset.js';
import { planFiles } from './plan-files.js';

/** A query keeps no record of what it gave: it is new to every run. */
async function planQuery(input: Input, _data: JobData, { project, context }: RunScope): Promise<InputPlan> {
  const { name, source, query = '' } = input;
  const open: Selection['open'] = async () => {
    const { readSqlite } = await import('../../formats/read-sqlite.js');
    const values = { slot: context.slot.toISOString(), ...context.params };
    return [{ name: source, relation: await readSqlite(resolveLocation(project.root, source), query, values) }];
  };
  const lineage = { input: name, files: [source], fileCount: 1 };
  return {
    input,
    select: async () => ({ arrived: true, consumed: [], restamped: [], files: [source], lineage, open }),
  };
}

const PLANNERS = { files: planFiles, dataset: planDataset, sqlite: planQuery };

/** Looks at every input, without reading any rows. */
export async function planInputs(data: JobData, scope: RunScope): Promise<InputPlan[]> {
  const { job, request } = scope;
  checkOverrides('input', request.inputs, job.inputs);
  const sources = new Map(Object.entries(request.inputs));
  const plans: InputPlan[] = [];
  for (const declared of job.inputs) {
    const plan = (): Promise<InputPlan> => {
      const input = swapSource(declared, sources.get(declared.name));
      return PLANNERS[input.kind](input, data, scope);
    };
    plans.push(await atPlace(`input "${declared.name}"`, plan));
  }
  return plans;
}
