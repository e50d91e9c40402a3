import { datasetRelation } from '../../datasets/read.js';
import { deferredFrame, type Frame, frameOf, isFrame } from '../../frame/frame.js';
import { emptyRelation, type Relation } from '../../frame/relation.js';
import { found, PermanentError } from '../../support/errors.js';
import { watched } from '../../support/watched.js';
import type { RunScope } from '../scope.js';
import type { ReadInput } from './read-input.js';
import type { Target } from './write-output.js';

async function previousRows({ output, latest, fresh }: Target, { host, project }: RunScope): Promise<Relation> {
  if (latest && !fresh) {
    return datasetRelation(project.datasetsRoot, await host.files(latest.dataset, latest.version), latest.columns);
  }
  const columns = output.schema?.columns ?? latest?.columns;
  if (columns) return emptyRelation(columns);
  throw new PermanentError(`ctx.previous.${output.name} has no columns on a first run. Give that output a schema.`);
}

/** Calls the job's transform, and pairs each output with its frame. `used` names what it read of its context. */
export async function applyTransform(
  inputs: Map<string, ReadInput>,
  targets: Target[],
  scope: RunScope,
): Promise<{ results: { target: Target; frame: Frame }[]; used: Set<string> }> {
  const frames = Object.fromEntries([...inputs].map(([name, { relation }]) => [name, frameOf(relation)]));
  const used = new Set<string>();
  // Deferred, so that a job that never looks back pays nothing for its history.
  const previous = targets.map((each) => [each.output.name, deferredFrame(() => previousRows(each, scope))]);
  const context = {
    ...scope.context,
    inputs: Object.fromEntries([...inputs].map(([name, { relation, profile, ...summary }]) => [name, summary])),
    previous: watched(Object.fromEntries(previous), (name) => used.add(`previous.${name}`)),
  };
  const returned = await scope.job.transform(
    frames,
    watched(context, (name) => used.add(name)),
  );

  const names = targets.map(({ output }) => output.name);
  const byName = new Map(isFrame(returned) ? [] : Object.entries(returned ?? {}));
  const extra = [...byName.keys()].find((name) => !names.includes(name));
  if (extra !== undefined)
    throw new PermanentError(`transform returned "${extra}", which is no output ${found(names)}.`);
  const results = targets.map((target) => {
    const frame = byName.get(target.output.name);
    if (isFrame(frame)) return { target, frame };
    throw new PermanentError(
      `transform returned no frame for "${target.output.name}". Return { ${names.join(', ')} }.`,
    );
  });
  return { results, used };
}
