import { type DataFile, type DatasetVersion, type JobData, versionRead } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import type { Input } from '../../job/resolve-sources.js';
import { TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { type InputPlan, isTracked, type Selection } from './input-plan.js';

function absent(input: Input): Selection {
  const error = new TidemarkError(
    `dataset "${input.source}" does not exist yet. Check the name, or run the job that writes it.`,
  );
  return {
    arrived: false,
    consumed: [],
    restamped: [],
    files: [],
    lineage: { input: input.name, dataset: input.source },
    open: async () => (isTracked(input) && input.schema ? [] : Promise.reject(error)),
  };
}

/** The files added since the version that was read last, or the reason that they cannot be told apart. */
async function addedSince(
  seen: number,
  latest: DatasetVersion,
  input: Input,
  { host }: RunScope,
): Promise<DataFile[] | string> {
  const { dataset, version, rewrittenIn } = latest;
  if (rewrittenIn > seen) return `version ${rewrittenIn} of dataset "${dataset}" replaced rows`;
  const added = await host.appendedFiles(dataset, seen, version);
  const retained = added && (input.view !== 'previous' || (await host.version(dataset, seen)));
  return retained ? added : `the versions of dataset "${dataset}" since the last run have expired`;
}

async function versionToRead(input: Input, { asOf = {} }: JobData, scope: RunScope): Promise<DatasetVersion | null> {
  const { host, request, recorder } = scope;
  if (!Object.hasOwn(asOf, input.name)) return host.version(input.source);
  const found = (await host.version(input.source, asOf[input.name])) ?? (await host.version(input.source));
  if (found?.slot !== undefined && found.slot > request.slot) {
    const slot = new Date(found.slot).toISOString();
    recorder.note(`input "${input.name}": version ${found.version} has rows of the later slot ${slot}.`);
  }
  return found;
}

export async function planDataset(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const { host, project } = scope;
  const latest = await versionToRead(input, data, scope);
  if (!latest && isTracked(input))
    scope.recorder.note(`input "${input.name}": there is no dataset "${input.source}" yet.`);
  if (!latest) return { input, select: async () => absent(input) };

  const { dataset, version } = latest;
  const seen = versionRead(data, input);
  const since = isTracked(input) && seen > 0 ? await addedSince(seen, latest, input, scope) : undefined;
  const added = Array.isArray(since) ? since : undefined;

  const filesFor = async (fresh: boolean): Promise<DataFile[]> => {
    if (input.view === 'previous') return fresh || seen === 0 ? [] : host.files(dataset, seen);
    return input.view === 'added' && added && !fresh ? added : host.files(dataset, version);
  };
  return {
    input,
    rebuildReason: typeof since === 'string' ? since : undefined,
    select: async (fresh) => ({
      arrived: added ? added.length > 0 : version > seen,
      consumed:
        fresh || version > seen ? [{ input: input.name, name: dataset, stamp: '', fingerprint: String(version) }] : [],
      restamped: [],
      files: [],
      lineage: { input: input.name, dataset, version },
      dataset: { version, seen, rewrittenIn: latest.rewrittenIn, isWhole: input.view !== 'added' || !added || fresh },
      open: async () => {
        const relation = await datasetRelation(project.datasetsRoot, await filesFor(fresh), latest.columns);
        return [{ name: `dataset ${dataset}`, relation }];
      },
    }),
  };
}
