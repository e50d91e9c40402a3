import { looseName } from '../../formats/match-names.js';
import { loadJob } from '../../job/load.js';
import type { Project } from '../../job/project.js';
import { triggersWhere } from '../../schedule/triggers.js';
import { TidemarkError, UsageError } from '../../support/errors.js';
import { type SensitiveColumns, sensitiveColumns } from '../sensitive-columns.js';
import { describeChanges, mergeProfiles } from './merge-profiles.js';
import type { RunProfiles, RunSource } from './run-profiles.js';
import {
  profileFile,
  readSavedProfile,
  type SavedColumn,
  type SavedInput,
  type SavedProfile,
  savedInputOf,
  writeSavedProfile,
} from './saved-profile.js';

// Text, since a newer runner may name a trigger that this one does not know.
const MADE_UP: string[] = triggersWhere(({ isMadeUp }) => isMadeUp);

export interface Saved {
  file: string;
  runIds: number[];
  /** Since the profile that was there before. */
  changes: string[];
}

/** Saves what a job's inputs held in one run or in its latest ones, beside the job. */
export async function saveProfile(
  project: Project,
  name: string,
  source: RunSource,
  which: { run?: number; last: number },
): Promise<Saved> {
  const job = await loadJob(project, name, { anyEnvironment: true });
  if (job.inputs.length === 0) throw new UsageError(`Job "${name}" has no inputs, so there is nothing to profile.`);
  const sensitive = await sensitiveColumns(project);
  const runs = await readRuns(
    name,
    source,
    which.run === undefined ? await source.latest(name, which.last) : [which.run],
  );
  const before = readSavedProfile(project.root, name);

  const inputs: SavedProfile['inputs'] = {};
  const changes: string[] = [];
  const runIds = new Set<number>();
  for (const input of job.inputs) {
    const earlier = savedInputOf(before, input.name);
    const fed = runs.filter(({ profiles }) => (profiles[input.name]?.rows ?? 0) > 0);
    const profiles = fed.flatMap((run) => run.profiles[input.name] ?? []);
    const now =
      fed.length > 0 ? mergeProfiles(profiles, { sensitive, earlier }) : earlier && redacted(earlier, sensitive);
    if (now) inputs[input.name] = now;
    if (now && earlier) changes.push(...describeChanges(earlier, now).map((change) => `${input.name}: ${change}`));
    for (const { runId } of fed) runIds.add(runId);
  }
  if (runIds.size === 0) {
    throw new TidemarkError(
      `Found no run of "${name}" that read rows. Run it first, raise --last, or name a server with --server.`,
    );
  }
  writeSavedProfile(project.root, name, { inputs });
  return { file: profileFile(name), runIds: [...runIds].sort((a, b) => a - b), changes };
}

async function readRuns(job: string, source: RunSource, ids: number[]): Promise<RunProfiles[]> {
  const runs: RunProfiles[] = [];
  for (const id of ids) {
    const run = await source.get(id);
    if (run.job !== job) throw new UsageError(`Run ${id} is a run of "${run.job}", not of "${job}".`);
    if (!MADE_UP.includes(run.trigger)) runs.push(run);
  }
  return runs;
}

/** An input that brought nothing in these runs keeps its profile, but a column may have been marked since. */
function redacted({ ignore, columns }: SavedInput, sensitive: SensitiveColumns): SavedInput {
  const bare = ({ name, type, nulls }: SavedColumn): SavedColumn => ({ name, type, nulls });
  return { ignore, columns: columns.map((column) => (sensitive.has(looseName(column.name)) ? bare(column) : column)) };
}
