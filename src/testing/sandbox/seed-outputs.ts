import type { StagedVersion } from '../../datasets/model.js';
import { stageVersion } from '../../datasets/stage-version.js';
import { checkOutput } from '../../ingest/check-output.js';
import { checkOverrides, type LoadedJob } from '../../job/resolve-job.js';
import type { Output } from '../../job/resolve-sources.js';
import { createCatalog } from '../../state/datasets/catalog.js';
import { recordPublication } from '../../state/datasets/record-publication.js';
import type { Store } from '../../state/store.js';
import { atPlace } from '../../support/at-place.js';
import { type Rows, relationOfRows } from '../rows.js';

/** Publishes rows as a job's outputs, as if an earlier run had. */
export async function seedOutputs(
  store: Store,
  root: string,
  job: LoadedJob,
  previous: Record<string, Rows>,
): Promise<void> {
  checkOverrides('output', previous, job.outputs);
  const { name, incrementalVersion = null } = job.manifest;
  const catalog = createCatalog(store, name, null);
  const given = new Map(Object.entries(previous));

  const stage = async (output: Output): Promise<StagedVersion[]> => {
    const latest = await catalog.version(output.dataset);
    // An incremental job rebuilds when one of its datasets is new, which would discard the others.
    const rows = given.get(output.name) ?? (latest || incrementalVersion === null ? undefined : []);
    if (!rows) return [];
    const relation = await relationOfRows(rows, output.schema?.columns);
    const checked = output.schema ? await checkOutput(relation, output.schema) : relation;
    return [await stageVersion(checked, { ...output, mode: 'replace' }, latest, { root, catalog })];
  };
  const versions: StagedVersion[] = [];
  for (const output of job.outputs) versions.push(...(await atPlace(`previous "${output.name}"`, () => stage(output))));

  const { commit: basedOn } = await catalog.jobData();
  const nothingRead = { rebuild: false, consumed: [], restamped: [], lineage: [], exports: [] };
  await store.transaction((tx) =>
    recordPublication(
      tx,
      { basedOn, incrementalVersion, versions, ...nothingRead },
      { job: name, runId: null, now: store.now() },
    ),
  );
}
