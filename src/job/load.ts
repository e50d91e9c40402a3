import { join } from 'node:path';
import { resolveSchema } from '../registry/resolve-schema.js';
import { asWritten } from '../support/as-written.js';
import { found, messageOf, NotFoundError, TidemarkError } from '../support/errors.js';
import { hide } from '../support/hiding/hide.js';
import { recordSecrets } from '../support/secret.js';
import { addLines } from '../support/user-lines.js';
import { canaryOf, jobBehind } from './canary.js';
import { importUserFile } from './import-user-file.js';
import { listJobFiles } from './job-files.js';
import type { ProjectJobs } from './manifest.js';
import { publicManifest, withSecrets } from './manifest-secrets.js';
import type { Project } from './project.js';
import { type LoadedJob, resolveJob } from './resolve-job.js';

function fileOf(project: Project, name: string): string {
  const all = listJobFiles(project);
  const [first, second] = all.filter((each) => each.name === name);
  if (!first) throw new NotFoundError(`There is no job "${name}" ${found(all.map((each) => each.name))}.`);
  if (second) throw new TidemarkError(`${first.file} and ${second.file} both define job "${name}". Remove one.`);
  return first.file;
}

function describeLoadError(error: unknown, root: string, file: string): string {
  if (error instanceof TidemarkError) addLines(error);
  const [cause = ''] = asWritten(messageOf(error)).replaceAll(`${root}/`, '').split('\nRequire stack:');
  // Only the language's own errors fail to say what they are about.
  const isBare = error instanceof TypeError || error instanceof ReferenceError;
  const line = isBare && Number.parseInt(error.stack?.split(`${join(root, file)}:`)[1] ?? '', 10);
  return `${line ? `line ${line}: ` : ''}${cause.replace(/\s*\n\s*/g, ' ').trim()}`;
}

async function readJobFile(project: Project, name: string, file: string): Promise<LoadedJob> {
  const [exported, secrets] = await recordSecrets(() =>
    importUserFile(join(project.root, file), {
      registeredSchema: (schema, options) => resolveSchema(project, schema, options),
    }),
  ).catch((error) => {
    throw new TidemarkError(`${file}: ${describeLoadError(error, project.root, file)}`);
  });
  const job = resolveJob(exported, file, project);
  if (job.manifest.name === name) return { ...job, manifest: withSecrets(job.manifest, secrets) };
  throw new TidemarkError(
    `${file}: the job is named "${job.manifest.name}", but its file says "${name}". Make them agree.`,
  );
}

/** Why a job does not exist in this environment, if it does not. */
function whyAbsent({ definition: { name, environments } }: LoadedJob, project: Project): string | undefined {
  const enabled = project.jobs[name]?.enabled;
  if (enabled === false) return `the config file turns it off in ${project.env}`;
  if (enabled || !environments || environments.includes(project.env)) return undefined;
  return `it runs only in ${environments.join(' and ')}, and the environment is ${project.env}`;
}

/** Imports a job's file, and so runs its code: never call this in the scheduler's process. */
export async function loadJob(project: Project, name: string, { anyEnvironment = false } = {}): Promise<LoadedJob> {
  const owner = jobBehind(name);
  const job = await readJobFile(project, owner, fileOf(project, owner));
  const absent = anyEnvironment ? undefined : whyAbsent(job, project);
  if (absent) throw new NotFoundError(`There is no job "${owner}" here: ${absent}.`);
  const wanted = owner === name ? job : canaryOf(job, project);
  if (!wanted) throw new NotFoundError(`Job "${owner}" has no canary.`);
  return wanted;
}

/** What one job's file gives in this environment: the job and its canary, nothing, or the reason that it is broken. */
export async function describeJobFile(project: Project, name: string): Promise<ProjectJobs> {
  try {
    const job = await readJobFile(project, name, fileOf(project, name));
    const jobs = whyAbsent(job, project) ? [] : [job, canaryOf(job, project)];
    return { jobs: jobs.flatMap((each) => (each ? publicManifest(each.manifest) : [])), broken: [] };
  } catch (error) {
    const file = listJobFiles(project).find((each) => each.name === name)?.file;
    const gone = file === undefined || project.jobs[name]?.enabled === false;
    return { jobs: [], broken: gone ? [] : [{ name, file, error: hide(messageOf(error)) }] };
  }
}
