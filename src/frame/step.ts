import { TidemarkError } from '../support/errors.js';
import { addLines } from '../support/user-lines.js';
import { EngineError } from './engine-error.js';
import type { Built, Plan, Query, Step } from './plan.js';

export function stepNamed(name: string, details: Pick<Step, 'computes' | 'excerpt'> = {}): Step {
  return { name, origin: new Error(), ...details };
}

/** Compiles the inputs, and then the step over them. An error of the step's own is told with its place in the job. */
export function planStep<const Inputs extends Plan[]>(
  step: Step,
  plans: Inputs,
  compile: (inputs: { [At in keyof Inputs]: Query }, ordered: boolean) => Query | Promise<Query>,
): Plan {
  return async (ordered) => {
    const inputs = await compileAll(plans, ordered);
    try {
      return { ...(await compile(inputs as { [At in keyof Inputs]: Query }, ordered)), built: { step, inputs } };
    } catch (error) {
      if (error instanceof TidemarkError) blame(error, { step, inputs });
      throw error;
    }
  };
}

export function blame(error: TidemarkError, { step, inputs }: Built, place = step.name): void {
  const line = error instanceof EngineError ? error.statementLine : undefined;
  error.message = `${place}: ${error.message}`;
  addLines(error, step.origin, step.excerpt?.(inputs, line));
}

/** Where several fail, a step's mistake is told before an input that cannot be had. */
async function compileAll(plans: Plan[], ordered: boolean): Promise<Query[]> {
  const queries = plans.map((plan) => plan(ordered));
  const errors = (await Promise.allSettled(queries)).flatMap((each) => (each.status === 'rejected' ? each.reason : []));
  if (errors.length > 0) throw errors.find((error) => error?.lines) ?? errors[0];
  return Promise.all(queries);
}
