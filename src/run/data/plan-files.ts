import { listFiles } from '../../datasets/listing.js';
import type { JobData } from '../../datasets/model.js';
import type { Input } from '../../job/resolve-sources.js';
import { PermanentError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { type InputPlan, isTracked } from './input-plan.js';
import { planSnapshot } from './plan-snapshot.js';
import { planTracked } from './plan-tracked.js';
import { surveyFiles } from './survey-files.js';

/** An empty inbox is healthy, and so a mistyped pattern would be too. */
function reportNoMatch(input: Input, hasConsumed: boolean, { request, recorder }: RunScope): void {
  if (Object.hasOwn(request.inputs, input.name)) throw new PermanentError(`no file matches ${input.source}.`);
  if (isTracked(input) && !hasConsumed)
    recorder.note(`input "${input.name}": no file has ever matched ${input.source}.`);
}

export async function planFiles(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const consumed = new Set(data.consumed.filter((entry) => entry.input === input.name).map(({ name }) => name));
  const matched = await listFiles(scope.project.root, input.source);
  if (matched.length === 0) reportNoMatch(input, consumed.size > 0, scope);
  // A consumed file that was hidden could be taken for renamed.
  const listed = matched.filter(({ name }) => !input.only || input.only.has(name) || consumed.has(name));
  const survey = await surveyFiles(listed, input, data, scope);
  return isTracked(input) ? planTracked(input, survey, data, scope) : planSnapshot(input, survey, scope);
}
