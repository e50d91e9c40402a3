import { resolve } from 'node:path';
import type { Command } from 'commander';
import { findFile, nameOf, stampOf } from '../../datasets/listing.js';
import type { JobData } from '../../datasets/model.js';
import type { Project } from '../../job/project.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { readJobData } from '../../state/datasets/job-data.js';
import { setAside, takeBack } from '../../state/datasets/set-aside.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import type { Store } from '../../state/store.js';
import { isRemote } from '../../storage/location.js';
import { NotFoundError, UsageError } from '../../support/errors.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

interface Options {
  missing?: boolean;
  undo?: boolean;
}

export function register(program: Command): void {
  program
    .command('set-aside')
    .helpGroup('Data:')
    .summary('make a job pass over a file')
    .description(
      'Makes a job pass over files, so that one that keeps failing does not block later ones. The files are not ' +
        'moved, and one that is delivered again is read. With no file, lists those that are set aside.',
    )
    .argument('<job>')
    .argument('[files...]', 'as the run named them, from the project')
    .option('--missing', 'all consumed files that are gone, so that a rebuild may drop their rows')
    .option('--undo', 'read these files after all')
    .addHelpText('after', '\nExample:\n  tidemark set-aside orders inbox/0412.csv')
    .action(async (job: string, paths: string[], { missing, undo }: Options, command: Command) => {
      if (undo && (missing || paths.length === 0)) throw new UsageError('--undo takes the names of files.');
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store, job);
        await getJob(store.db, job);
        const data = await readJobData(store.db, job);
        const names = paths.map((path) => (isRemote(path) ? path : nameOf(project.root, resolve(project.root, path))));
        if (undo) return takeFilesBack(store, job, names);
        if (missing) names.push(...(await missingFiles(project, data)));
        if (missing || names.length > 0) return setFilesAside(project, store, job, data, names);
        if (data.setAside.length === 0) console.error(`No file is set aside for ${job}.`);
        for (const { name } of data.setAside) console.log(name);
      });
    });
}

async function missingFiles({ root }: Project, data: JobData): Promise<string[]> {
  const names = new Set(data.consumed.filter(({ stamp, fingerprint }) => stamp && fingerprint).map(({ name }) => name));
  for (const name of names) if (await findFile(root, name)) names.delete(name);
  return [...names];
}

async function setFilesAside(
  project: Project,
  store: Store,
  job: string,
  data: JobData,
  names: string[],
): Promise<void> {
  const consumed = new Set(data.consumed.map(({ name }) => name));
  const stamps = new Map<string, string>();
  for (const name of names) {
    const file = await findFile(project.root, name);
    if (!file && !consumed.has(name))
      throw new NotFoundError(
        `There is no file ${name}, and ${job} has consumed none of that name. Give its path from the project's folder.`,
      );
    stamps.set(name, file ? stampOf(file) : '');
  }
  await store.transaction(async (tx) => {
    for (const [name, stamp] of stamps) await setAside(tx, job, name, stamp);
  });
  if (stamps.size === 0) console.log(`No file that ${job} consumed is missing.`);
  for (const name of stamps.keys()) {
    console.log(`Set ${name} aside.${consumed.has(name) ? ' Its rows stay until the next rebuild.' : ''}`);
  }
}

async function takeFilesBack(store: Store, job: string, names: string[]): Promise<void> {
  await store.transaction(async (tx) => {
    for (const name of names)
      if (!(await takeBack(tx, job, name))) throw new NotFoundError(`${name} is not set aside.`);
  });
  for (const name of names) console.log(`${job} will read ${name}.`);
}
