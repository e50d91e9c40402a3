import type { Relation } from '../frame/relation.js';
import { joinLocation } from '../storage/location.js';
import { storageFor } from '../storage/storage.js';
import { TidemarkError } from '../support/errors.js';
import { materialize } from './materialize.js';
import type { DataFile, DatasetVersion, StagedVersion, WriteMode } from './model.js';
import { byPartition } from './partitions.js';
import { datasetRelation } from './read.js';
import { filesWithKeys, latestPerKey, repeatedKeys, type UpsertRule } from './upsert.js';
import { type DatasetStore, writeFiles } from './write-files.js';

export interface WriteRule extends UpsertRule {
  dataset: string;
  mode: WriteMode;
  partitionBy: string[];
}

type Change = { added: DataFile[]; removed: DataFile[] };

/** Rows that were written in another mode, or by another key, may repeat a key that the run does not have. */
async function filesToMerge(rows: Relation, { key }: WriteRule, version: DatasetVersion, store: DatasetStore) {
  const stored = { root: store.root, files: await store.catalog.files(version.dataset, version.version), version };
  const hit = await filesWithKeys(rows, key, stored);
  if (String(version.key) === String(key.toSorted())) return hit;
  const old = await datasetRelation(store.root, stored.files, rows.columns);
  const merged = new Set([...hit, ...(await filesWithKeys(repeatedKeys(old, key), key, stored))]);
  return stored.files.filter((file) => merged.has(file));
}

async function upsert(rows: Relation, rule: WriteRule, version: DatasetVersion, store: DatasetStore): Promise<Change> {
  const removed = await filesToMerge(rows, rule, version, store);
  if (removed.length === 0) return { added: await writeFiles(rows, rule, store), removed };
  const old = await datasetRelation(store.root, removed, rows.columns);
  const both = await materialize({ columns: rows.columns, sql: `(${old.sql}) UNION ALL (${rows.sql})` });
  return { added: await writeFiles(await materialize(latestPerKey(both, rule)), rule, store), removed };
}

/** A process with another place for datasets would leave the version's files in two places, and readable in neither. */
async function requireStoredHere({ dataset, version }: DatasetVersion, { root, catalog }: DatasetStore): Promise<void> {
  const newest = await catalog.appendedFiles(dataset, version - 1, version);
  const file = newest?.at(-1) ?? (await catalog.files(dataset, version)).at(-1);
  if (!file || (await (await storageFor(root)).stat(joinLocation(root, file.path)))) return;
  throw new TidemarkError(
    `the files of dataset "${dataset}" are not in ${root}, so nothing was added to them. Give every process the same ` +
      'TIDEMARK_DATASETS. If they are lost, restore a backup, or rebuild with --full.',
  );
}

async function write(
  rows: Relation,
  rule: WriteRule,
  latest: DatasetVersion | null,
  store: DatasetStore,
): Promise<Change> {
  if (latest && rule.mode === 'upsert') return upsert(rows, rule, latest, store);
  const added = await writeFiles(rows, rule, store);
  if (!latest || rule.mode === 'append') return { added, removed: [] };
  const files = await store.catalog.files(latest.dataset, latest.version);
  if (rule.mode === 'replace') return { added, removed: files };
  const isNew = new Set(added);
  const partitions = await byPartition([...files, ...added], rule.partitionBy, rows.columns);
  const written = partitions.filter((each) => each.some((file) => isNew.has(file)));
  return { added, removed: written.flat().filter((file) => !isNew.has(file)) };
}

/** Writes the files of a dataset's next version. The rows have its columns and, for an upsert, one row for each key. */
export async function stageVersion(
  rows: Relation,
  rule: WriteRule,
  latest: DatasetVersion | null,
  store: DatasetStore,
): Promise<StagedVersion> {
  if (latest && rule.mode !== 'replace') await requireStoredHere(latest, store);
  const { added, removed } = await write(rows, rule, latest, store);
  return {
    dataset: rule.dataset,
    basedOn: latest?.version ?? 0,
    change: rule.mode,
    columns: rows.columns,
    partitionBy: rule.partitionBy,
    added,
    removed: removed.map((file) => file.path),
  };
}
