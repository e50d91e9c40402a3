import type { Relation } from '../frame/relation.js';
import { materialize } from './materialize.js';
import type { DataFile, DatasetVersion, StagedVersion, WriteMode } from './model.js';
import { datasetRelation } from './read.js';
import { filesWithKeys, latestPerKey, type UpsertRule } from './upsert.js';
import { type DatasetStore, writeFiles } from './write-files.js';

export interface WriteRule extends UpsertRule {
  dataset: string;
  mode: WriteMode;
  partitionBy: string[];
}

type Change = { added: DataFile[]; removed: DataFile[] };

async function upsert(rows: Relation, rule: WriteRule, version: DatasetVersion, store: DatasetStore): Promise<Change> {
  const files = await store.catalog.files(version.dataset, version.version);
  const removed = await filesWithKeys(rows, rule.key, { root: store.root, files, version });
  if (removed.length === 0) return { added: await writeFiles(rows, rule, store), removed };
  const old = await datasetRelation(store.root, removed, rows.columns);
  const both = await materialize({ columns: rows.columns, sql: `(${old.sql}) UNION ALL (${rows.sql})` });
  return { added: await writeFiles(await materialize(latestPerKey(both, rule)), rule, store), removed };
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
  const written = new Set(added.map((file) => file.partition));
  return { added, removed: rule.mode === 'replace' ? files : files.filter((file) => written.has(file.partition)) };
}

/** Writes the files of a dataset's next version. The rows have its columns and, for an upsert, one row for each key. */
export async function stageVersion(
  rows: Relation,
  rule: WriteRule,
  latest: DatasetVersion | null,
  store: DatasetStore,
): Promise<StagedVersion> {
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
