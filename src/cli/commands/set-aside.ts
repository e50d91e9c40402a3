import { resolve } from 'node:path';
import type { Command } from 'commander';
import { findFile, listFiles, nameOf } from '../../datasets/listing.js';
import type { Consumed, Sighting } from '../../datasets/model.js';
import { stampOf } from '../../datasets/stamp.js';
import { readsFiles } from '../../job/inputs/table.js';
import type { InputManifest } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { filesAtStake } from '../../state/datasets/files-at-stake.js';
import { readJobData } from '../../state/datasets/job-data.js';
import { setAside, takeBack } from '../../state/datasets/set-aside.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { decideBySetAside, decideRunDrift } from '../../state/statistics/decide-drift.js';
import type { Store } from '../../state/store.js';
import { isRemote } from '../../storage/location.js';
import { NotFoundError, UsageError } from '../../support/errors.js';
import { positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { requireRunOf } from '../require-run-of.js';
import { printable } from '../table.js';
import { withState } from '../with-state.js';

interface Options {
  missing?: boolean;
  undo?: boolean;
  run?: number;
}

export function register(program: Command): void {
  program
    .command('set-aside')
    .helpGroup('Data:')
    .summary('make a job pass over a file')
    .description(
      'Makes a job pass over files, so that one that keeps failing does not block later ones. The files are not ' +
        'moved, and one that is delivered again with other content is read. With no file, lists those that are set aside.',
    )
    .argument('<job>')
    .argument('[files...]', 'as the run named them, from the project')
    .option('--missing', 'all consumed files that are gone, so that a rebuild may drop their rows')
    .option('--run <id>', 'the files that drifted in this run', positiveInteger)
    .option('--undo', 'read these files after all')
    .addHelpText('after', '\nExample:\n  tidemark set-aside orders inbox/0412.csv')
    .action(async (job: string, paths: string[], { missing, undo, run }: Options, command: Command) => {
      if (undo && (missing || paths.length === 0)) throw new UsageError('--undo takes the names of files.');
      if (run !== undefined && (undo || missing || paths.length > 0))
        throw new UsageError('--run names the files by itself.');
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store, job);
        const state = await getJob(store.db, job);
        if (run !== undefined) return setDriftedAside(store, job, run);
        const data = await readJobData(store.db, job);
        const names = paths.map((path) => (isRemote(path) ? path : nameOf(project.root, resolve(project.root, path))));
        if (undo) return takeFilesBack(store, job, names);
        const atStake = await filesAtStake(store.db, state);
        if (missing) names.push(...(await missingFiles(project, state.manifest?.inputs ?? [], atStake)));
        if (missing || names.length > 0)
          return setFilesAside(project, store, job, [...data.consumed, ...atStake], names);
        if (data.setAside.length === 0) console.error(`No file is set aside for ${job}.`);
        for (const { name } of data.setAside) console.log(name);
      });
    });
}

/** A file that its input's pattern no longer matches is missing too. */
async function missingFiles({ root }: Project, inputs: InputManifest[], files: Consumed[]): Promise<string[]> {
  const matched = new Map<string, Set<string>>();
  for (const { name, source } of inputs.filter(readsFiles))
    matched.set(name, new Set((await listFiles(root, source)).map((file) => file.name)));
  const stillRead = new Set([...matched.values()].flatMap((names) => [...names]));
  const missing = new Set<string>();
  for (const { input, name } of files) {
    if (stillRead.has(name)) continue;
    if (matched.has(input) || !(await findFile(root, name))) missing.add(name);
  }
  return [...missing];
}

async function sightingOf({ root }: Project, name: string): Promise<Sighting | null> {
  const file = await findFile(root, name);
  if (!file) return null;
  const { fingerprintsOf } = await import('../../datasets/fingerprint.js');
  // A file may be set aside because it cannot be opened.
  const hashes = await fingerprintsOf(file.location).catch(() => undefined);
  return { name, stamp: stampOf(file), fingerprint: hashes?.content ?? '' };
}

async function setFilesAside(
  project: Project,
  store: Store,
  job: string,
  known: Consumed[],
  names: string[],
): Promise<void> {
  const consumed = new Set(known.map(({ name }) => name));
  const files = new Map<string, Sighting | null>();
  for (const name of names) {
    const file = await sightingOf(project, name);
    if (!file && !consumed.has(name))
      throw new NotFoundError(
        `There is no file ${name}, and ${job} has consumed none of that name. Give its path from the project's folder.`,
      );
    files.set(name, file);
  }
  await store.transaction(async (tx) => {
    for (const [name, file] of files) await setAside(tx, job, name, file?.stamp ?? '', file?.fingerprint);
    const { manifest } = await getJob(tx, job);
    if (manifest)
      await decideBySetAside(
        tx,
        manifest,
        (await readJobData(tx, job)).setAside.map(({ name }) => name),
      );
  });
  if (files.size === 0) console.log(`No file that ${job} consumed is missing.`);
  for (const name of files.keys()) {
    console.log(`Set ${name} aside.${consumed.has(name) ? ' Its rows stay until the next rebuild.' : ''}`);
  }
}

async function setDriftedAside(store: Store, job: string, runId: number): Promise<void> {
  await requireRunOf(store.db, job, runId);
  const { deliveries, blocked } = await decideRunDrift(store, runId, 'set-aside');
  if (deliveries.length === 0) console.log(`The files of run ${runId} have been set aside before.`);
  for (const { files, addsUp } of deliveries) {
    const fate = addsUp && !blocked ? ` Its rows stay until the next rebuild: tidemark run ${job} --full` : '';
    for (const { name } of files) console.log(`Set ${printable(name)} aside.${fate}`);
  }
}

async function takeFilesBack(store: Store, job: string, names: string[]): Promise<void> {
  await store.transaction(async (tx) => {
    for (const name of names)
      if (!(await takeBack(tx, job, name))) throw new NotFoundError(`${name} is not set aside.`);
  });
  for (const name of names) console.log(`${job} will read ${name}.`);
}
