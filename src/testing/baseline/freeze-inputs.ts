import { createWriteStream, existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { listFiles, withoutSetAside } from '../../datasets/listing.js';
import { datasetRelation } from '../../datasets/read.js';
import { writeParquet } from '../../formats/parquet.js';
import type { FetchRequest } from '../../job/inputs/kind.js';
import { SharedReads } from '../../job/inputs/shared-reads.js';
import { inputKind } from '../../job/inputs/table.js';
import { resolveParams } from '../../job/params.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { Input } from '../../job/resolve-sources.js';
import { Recorder } from '../../run/recorder.js';
import { versionFiles } from '../../state/datasets/files.js';
import { readJobData } from '../../state/datasets/job-data.js';
import { findVersion } from '../../state/datasets/versions.js';
import { type Db, openStore } from '../../state/store.js';
import { storageFor } from '../../storage/storage.js';
import { atPlace } from '../../support/at-place.js';
import { systemClock } from '../../support/clock.js';
import { TidemarkError } from '../../support/errors.js';
import { type Baseline, inputFolder } from './baseline-files.js';

interface Origin {
  project: Project;
  job: string;
  request: FetchRequest;
  /** Absent in a project where no job has run. */
  db?: Db;
}

/** Copies all that the job's inputs hold now into a baseline's folder. */
export async function freezeInputs(
  project: Project,
  job: LoadedJob,
  folder: string,
  { now, params }: Pick<Baseline, 'now' | 'params'>,
): Promise<void> {
  const context = {
    runId: 0,
    attempt: 1,
    slot: new Date(now),
    now: new Date(now),
    env: project.env,
    settings: project.settings,
    log: new Recorder((_, message) => console.error(message)).log,
    stat: () => {},
    params: resolveParams(job.manifest.params, params),
    signal: new AbortController().signal,
  };
  const hasState = process.env.TIDEMARK_DATABASE_URL || existsSync(project.stateDir);
  const store = hasState ? await openStore(project, systemClock) : undefined;
  const request = { root: project.root, job, context, shared: new SharedReads() };
  const origin = { project, job: job.manifest.name, request, db: store?.db };
  try {
    for (const input of job.inputs) {
      const target = inputFolder(folder, input.name);
      mkdirSync(target, { recursive: true });
      await atPlace(`input "${input.name}"`, () => freeze(input, target, origin));
    }
  } finally {
    await request.shared.close();
    await store?.close();
  }
}

function freeze(input: Input, target: string, origin: Origin): Promise<void> {
  const kind = inputKind(input);
  if ('freeze' in kind) return kind.freeze(input, target, origin.request);
  return { pattern: freezeFiles, dataset: freezeDataset }[kind.source](input, target, origin);
}

async function freezeFiles({ source }: Input, target: string, { project, job, db }: Origin): Promise<void> {
  const listed = await listFiles(project.root, source);
  const files = db ? withoutSetAside(listed, await readJobData(db, job)) : listed;
  if (files.length === 0) throw new TidemarkError(`no file matches ${source}, so there is nothing to freeze.`);
  for (const { location, path } of files) {
    if (path.split('/').includes('..')) throw new TidemarkError(`${location} has a name that no folder can hold.`);
    const copy = join(target, path || basename(location));
    mkdirSync(dirname(copy), { recursive: true });
    await pipeline(await (await storageFor(location)).read(location), createWriteStream(copy));
  }
}

async function freezeDataset({ source }: Input, target: string, { project, db }: Origin): Promise<void> {
  const latest = db && (await findVersion(db, source));
  if (!latest) throw new TidemarkError(`dataset "${source}" does not exist yet. Run the job that writes it first.`);
  const files = await versionFiles(db, source, latest.version);
  await writeParquet(
    await datasetRelation(project.datasetsRoot, files, latest.columns),
    join(target, `${source}.parquet`),
  );
}
