import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Relation } from '../frame/relation.js';
import type { Project } from '../job/project.js';
import type { Db } from '../state/store.js';
import { resolveLocation } from '../storage/location.js';
import { storageFor } from '../storage/storage.js';
import { systemClock } from '../support/clock.js';
import { NotFoundError, UsageError } from '../support/errors.js';
import { exitOnSignals } from './exit-on-signals.js';
import { projectOf } from './project-of.js';
import { readOptionsOf } from './read-flags.js';

export const SOURCE_HELP = 'a file, a dataset, or DATASET@VERSION; dataset: or file: ahead of it settles which';

/** The rows that a `DATASET[@VERSION]|FILE` argument names. The command has the flags of `addReadFlags`. */
export async function openSource(argument: string, command: Command): Promise<Relation> {
  exitOnSignals();
  const [, kind, name = ''] = /^(?:(dataset|file):)?(.*)$/s.exec(argument) ?? [];
  const options = readOptionsOf(command);
  const file = kind === 'dataset' ? undefined : await findFile(name, command);
  if (file) {
    const { notes, ...relation } = await (await import('../formats/read-file.js')).readFile(file, options, name);
    for (const note of notes) console.error(`tidemark: ${note}`);
    return relation;
  }
  if (kind === 'file' || name.includes('/')) throw new NotFoundError(`There is no file "${name}".`);

  try {
    const relation = await openDataset(name, await projectOf(command));
    if (Object.keys(options).length === 0) return relation;
  } catch (error) {
    if (kind || !(error instanceof NotFoundError)) throw error;
    throw new NotFoundError(`${error.message} Nor is there a file "${name}".`);
  }
  throw new UsageError(`"${name}" is a dataset, and the options for reading a file do not apply to it.`);
}

/** A file is read even where the project's settings are broken, so those are not loaded to find it. */
async function findFile(path: string, command: Command): Promise<string | undefined> {
  const project = command.optsWithGlobals<{ project?: string }>().project ?? process.env.TIDEMARK_PROJECT ?? '.';
  for (const root of [project, '.']) {
    const location = resolveLocation(root, path);
    if (await (await storageFor(location)).stat(location)) return location;
  }
  return undefined;
}

/** The parts of `DATASET[@VERSION]`. */
export function parseReference(reference: string): { name: string; version?: number } {
  const [, name = reference, version] = /^(.+)@v?(\d{1,15})$/.exec(reference) ?? [];
  return { name, version: version === undefined ? undefined : Number(version) };
}

/** Opening the state would make one, in whatever folder a mistyped name was given. */
export function hasState(project: Project): boolean {
  return Boolean(process.env.TIDEMARK_DATABASE_URL) || existsSync(project.stateDir);
}

export async function readState<T>(project: Project, read: (db: Db) => Promise<T>): Promise<T> {
  const store = await (await import('../state/store.js')).openStore(project, systemClock);
  return read(store.db).finally(() => store.close());
}

async function openDataset(reference: string, project: Project): Promise<Relation> {
  const { name, version } = parseReference(reference);
  if (!hasState(project)) throw new NotFoundError(`There is no dataset "${name}": no job has run in ${project.root}.`);
  const [{ requireVersion }, { versionFiles }, { datasetRelation }] = await Promise.all([
    import('../state/datasets/versions.js'),
    import('../state/datasets/files.js'),
    import('../datasets/read.js'),
  ]);
  return readState(project, async (db) => {
    const found = await requireVersion(db, name, version);
    return datasetRelation(project.datasetsRoot, await versionFiles(db, name, found.version), found.columns);
  });
}
