import type { JobData } from '../../datasets/model.js';
import { relationOf } from '../../frame/frame.js';
import type { Relation } from '../../frame/relation.js';
import { checkOverrides } from '../../job/resolve-job.js';
import { type Input, swapSource } from '../../job/resolve-sources.js';
import { resolveLocation } from '../../storage/location.js';
import { atPlace } from '../../support/at-place.js';
import type { RunScope } from '../scope.js';
import type { InputPlan } from './input-plan.js';
import { planDataset } from './plan-dataset.js';
import { planFiles } from './plan-files.js';

/** An input that keeps no record of what was read: it is new to every run. */
function planQuery(input: Input, name: string, query: () => Promise<Relation>): InputPlan {
  const open = async () => [{ name, relation: await query() }];
  const lineage = { input: input.name, files: [name], fileCount: 1 };
  return { input, select: async () => ({ arrived: true, consumed: [], restamped: [], files: [], lineage, open }) };
}

async function planInput(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const frame = scope.frames?.get(input.name);
  if (frame) return planQuery(input, 'the given frame', () => relationOf(frame, { ordered: true }));
  if (input.kind === 'files') return planFiles(input, data, scope);
  if (input.kind === 'dataset') return planDataset(input, data, scope);
  return planQuery(input, input.source, async () => {
    const { readSqlite } = await import('../../formats/read-sqlite.js');
    const { params, slot } = scope.context;
    return readSqlite(resolveLocation(scope.project.root, input.source), input.query ?? '', {
      slot: slot.toISOString(),
      ...params,
    });
  });
}

/** Looks at every input, without reading any rows. */
export async function planInputs(data: JobData, scope: RunScope): Promise<InputPlan[]> {
  const { job, request } = scope;
  checkOverrides('input', { ...request.inputs, ...Object.fromEntries(scope.frames ?? []) }, job.inputs);
  const sources = new Map(Object.entries(request.inputs));
  const plans: InputPlan[] = [];
  for (const input of job.inputs) {
    const plan = () => planInput(swapSource(input, sources.get(input.name)), data, scope);
    plans.push(await atPlace(`input "${input.name}"`, plan));
  }
  return plans;
}
