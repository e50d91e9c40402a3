import type { JobData } from '../../datasets/model.js';
import { inputKind } from '../../job/inputs/table.js';
import { checkOverrides } from '../../job/resolve-job.js';
import { type Input, swapSource } from '../../job/resolve-sources.js';
import { atPlace } from '../../support/at-place.js';
import type { RunScope } from '../scope.js';
import type { InputPlan } from './input-plan.js';
import { planDataset } from './plan-dataset.js';
import { planFetched } from './plan-fetched.js';
import { planFiles } from './plan-files.js';
import { planProduced } from './plan-produced.js';
import { refusingIdle } from './refuse-unproduced.js';

async function planInput(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const kind = inputKind(input);
  if ('fetch' in kind) {
    const plan = await planFetched(input, kind, data, scope);
    return input.produced ? refusingIdle(plan) : plan;
  }
  if (input.produced) return planProduced(input, data, scope);
  return { pattern: planFiles, dataset: planDataset }[kind.source](input, data, scope);
}

/** Looks at every input, without reading any rows. */
export async function planInputs(data: JobData, scope: RunScope): Promise<InputPlan[]> {
  const { job, request } = scope;
  checkOverrides('input', request.inputs, job.inputs);
  const sources = new Map(Object.entries(request.inputs));
  const plans: InputPlan[] = [];
  for (const declared of job.inputs) {
    const plan = (): Promise<InputPlan> => planInput(swapSource(declared, sources.get(declared.name)), data, scope);
    plans.push(await atPlace(`input "${declared.name}"`, plan));
  }
  return plans;
}
