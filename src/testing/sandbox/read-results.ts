import { datasetRelation } from '../../datasets/read.js';
import { readRejects } from '../../datasets/rejects.js';
import { getEngine } from '../../frame/engine.js';
import { deferredFrame, type Frame, frameOf } from '../../frame/frame.js';
import { emptyRelation, type Relation } from '../../frame/relation.js';
import type { Output } from '../../job/resolve-sources.js';
import type { RunDetails } from '../../run/protocol.js';
import { versionFiles } from '../../state/datasets/files.js';
import { findVersion } from '../../state/datasets/versions.js';
import type { Db } from '../../state/store.js';
import { TidemarkError } from '../../support/errors.js';
import type { RejectedRow } from './model.js';

const MOST_REJECTS = 1000;

/** A copy inside the engine, which outlives the files that it came from. */
export async function detached({ sql, columns }: Relation): Promise<Frame> {
  const engine = await getEngine();
  const table = engine.uniqueName('result');
  await engine.run(`CREATE TEMP TABLE ${table} AS ${sql}`);
  return frameOf({ sql: `SELECT * FROM ${table}`, columns });
}

export async function readOutput(db: Db, datasetsRoot: string, { name, dataset, schema }: Output): Promise<Frame> {
  const latest = await findVersion(db, dataset);
  if (latest) {
    return detached(
      await datasetRelation(datasetsRoot, await versionFiles(db, dataset, latest.version), latest.columns),
    );
  }
  if (schema) return frameOf(emptyRelation(schema.columns));
  return deferredFrame(() => Promise.reject(new TidemarkError(`No run has written output "${name}" yet.`)));
}

export async function firstRejects(datasetsRoot: string, files: RunDetails['rejects']): Promise<RejectedRow[]> {
  const rejects = await readRejects(datasetsRoot, files, { after: 0, limit: MOST_REJECTS });
  return rejects.map(({ number, ...reject }) => reject);
}
