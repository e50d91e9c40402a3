import { filesBehind, goneFiles } from '../../datasets/gone-files.js';
import type { Consumed, DatasetVersion, JobData } from '../../datasets/model.js';
import { readsFiles } from '../../job/inputs/table.js';
import { PermanentError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { isTracked } from './input-plan.js';
import type { Target } from './write-output.js';

const MOST_NAMED = 5;

/** Stops a rebuild that would drop the rows of consumed files that are gone, unless the user set those aside. */
export async function refuseLoss(
  missing: Consumed[],
  data: JobData,
  { job, recorder }: RunScope,
  advise: (lost: string[]) => Promise<string> | string = () => '',
): Promise<void> {
  const setAside = new Set(data.setAside.map(({ name }) => name));
  const names = [...new Set(missing.map(({ name }) => name))].filter((name) => !setAside.has(name));
  if (names.length === 0 || job.outputs.length === 0) return;
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  throw new PermanentError(
    `a rebuild is due (${recorder.details.rebuild ?? 'a full run was asked for'}), but it would lose the rows of ` +
      `consumed files that are gone: ${names.slice(0, MOST_NAMED).join(', ')}${more}. Put them back, or give their ` +
      `rows up with "tidemark set-aside ${job.manifest.name} --missing". Then run the job.${await advise(names)}`,
  );
}

/** A dataset that each run replaced has nothing from earlier files. */
function filesIn(versions: DatasetVersion[], data: JobData): Consumed[] {
  const addsUp = data.incrementalVersion !== null || versions.some(({ change }) => change !== 'replace');
  return addsUp ? filesBehind(data) : [];
}

/** The same for the files that no input will miss: it was renamed or removed, or did not track them then or now. */
export async function refuseUntrackedLoss(versions: DatasetVersion[], data: JobData, scope: RunScope): Promise<void> {
  const tracking = scope.job.inputs.filter((input) => readsFiles(input) && isTracked(input));
  const untracked = filesIn(versions, data).filter(
    (entry) => !(entry.fingerprint && tracking.some(({ name }) => name === entry.input)),
  );
  await refuseLoss(await goneFiles(scope.project.root, untracked), data, scope);
}

/** Snapshots and queries give only what they hold today, so what earlier runs added from them cannot be rebuilt. */
export function refuseHistoryLoss(targets: Target[], { job, recorder }: RunScope): void {
  const kept = targets.find(({ output, latest, mayBreak }) => !mayBreak && output.mode !== 'replace' && latest?.rows);
  if (!kept || job.inputs.some(isTracked)) return;
  throw new PermanentError(
    `a rebuild is due (${recorder.details.rebuild}), but it would lose the rows that earlier runs added to dataset ` +
      `"${kept.output.dataset}": the job has only snapshots and queries to read. Undo the edit, or give those rows up ` +
      `with "tidemark run ${job.manifest.name} --full".`,
  );
}

/** Stops a rebuild that nobody asked for, where a fetched input cannot give the rows that it gave. */
export function refuseFetchedLoss(why: string, data: JobData, { job, request, recorder }: RunScope): void {
  const { name, incrementalVersion, outputs } = job.manifest;
  const isAskedFor = request.full || (data.incrementalVersion ?? undefined) !== incrementalVersion;
  if (isAskedFor || outputs.length === 0 || !recorder.details.rebuild) return;
  throw new PermanentError(
    `a rebuild is due (${recorder.details.rebuild}), but it could lose rows: ${why}. ` +
      `To start again from what it gives now: tidemark run ${name} --full`,
  );
}

/** Lets a job replace another's dataset only in a full run, and only if that job's files could still be read. */
export async function refuseTakeover(
  version: DatasetVersion,
  data: JobData,
  own: JobData,
  scope: RunScope,
): Promise<void> {
  const { name } = scope.job.manifest;
  const rename = `If that job was renamed, "tidemark rename ${version.job} ${name}" keeps its rows and its history.`;
  const fact = `dataset "${version.dataset}" was written by job "${version.job}".`;
  if (!scope.request.full)
    throw new PermanentError(
      `${fact} ${rename} To replace it with this job's output, run "tidemark run ${name} --full".`,
    );
  const gone = await goneFiles(scope.project.root, filesIn([version], data));
  await refuseLoss(
    gone,
    { ...data, setAside: [...data.setAside, ...own.setAside] },
    scope,
    () => `\nThe ${fact} ${rename}`,
  );
}
