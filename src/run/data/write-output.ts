import { materialize } from '../../datasets/materialize.js';
import type { DatasetVersion, StagedVersion } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import { stageVersion } from '../../datasets/stage-version.js';
import { latestPerKey } from '../../datasets/upsert.js';
import { withColumns } from '../../datasets/with-columns.js';
import { type Frame, readFrame } from '../../frame/frame.js';
import { originsOf } from '../../frame/plan.js';
import { emptyRelation, type Relation } from '../../frame/relation.js';
import { checkOutput } from '../../ingest/check-output.js';
import type { Output } from '../../job/resolve-sources.js';
import { columnNamed } from '../../schema/column-names.js';
import type { SchemaSpec } from '../../schema/spec.js';
import { uniqueKeysOf } from '../../schema/violations.js';
import { profileRelation } from '../../stats/profile.js';
import type { Profile } from '../../stats/profile-model.js';
import { profileStats } from '../../stats/run-stats.js';
import { TidemarkError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import type { RunScope } from '../scope.js';
import { noteJoinedCursors } from './cursor/note-joined.js';
import { emptiedFiles, type RunReading } from './emptied-partitions.js';
import { keepCompatible } from './keep-compatible.js';
import { noteRebuild } from './note-rebuild.js';
import { refusePartOverwrite } from './refuse-part-overwrite.js';
import { newerSlot, noteNewer, spareNewerPartitions, type Turn, withSlot } from './slot-order.js';

export interface Target {
  output: Output;
  latest: DatasetVersion | null;
  /** Replace the dataset, whatever the output's mode. */
  fresh: boolean;
  /** The user asked for a new start, so the columns may change in any way. */
  mayBreak: boolean;
  /** A declared type was edited, so no column gives way to the dataset's. */
  retyped: boolean;
}

/** What is known of the run once its transform has returned. */
interface RunFacts {
  turn: Turn;
  reading: RunReading;
}

/** Uniqueness is left for later: it is a rule for the whole version, not for one run's rows. */
function rowRules(spec: SchemaSpec): SchemaSpec {
  return { ...spec, columns: spec.columns.map(({ unique, ...column }) => column), uniqueKeys: [] };
}

/** The input that some rows are, unchanged. Not one that is read in place, which is slow and may change meanwhile. */
function passedOn({ sql }: Relation, { inputs }: RunReading) {
  return inputs.find(({ relation, selection }) => relation.sql === sql && !selection.verify);
}

async function compute(relation: Relation, reading: RunReading): Promise<Relation> {
  if (relation.columns.length > 0) return passedOn(relation, reading) ? relation : materialize(relation);
  throw new TidemarkError('it has no columns. An input that is empty has none either, unless you give it a schema.');
}

async function validRows(computed: Relation, output: Output): Promise<Relation> {
  const rows = output.schema ? await checkOutput(computed, rowRules(output.schema)) : computed;
  const exported = output.exports.flatMap(({ file }) => file?.options.partitionBy ?? []);
  for (const name of [...output.key, ...output.partitionBy, ...exported]) columnNamed(rows.columns, name);
  if (output.orderBy) columnNamed(rows.columns, output.orderBy);
  return output.mode === 'upsert' ? materialize(latestPerKey(rows, output)) : rows;
}

async function checkUnique(
  staged: StagedVersion,
  { output, latest }: Target,
  { host, project }: RunScope,
): Promise<void> {
  const uniqueKeys = output.schema ? uniqueKeysOf(output.schema) : [];
  if (uniqueKeys.length === 0) return;
  const removed = new Set(staged.removed);
  const kept = latest
    ? (await host.files(latest.dataset, latest.version)).filter(({ path }) => !removed.has(path))
    : [];
  const all = await datasetRelation(project.datasetsRoot, [...kept, ...staged.added], staged.columns);
  const keyColumns = staged.columns.filter(({ name }) => uniqueKeys.flat().includes(name));
  const columns = keyColumns.map((column) => ({ ...column, nullable: true }));
  await checkOutput(withColumns(all, keyColumns), { columns, rules: [], uniqueKeys });
}

/** Gives the rows the columns of the dataset's next version. */
async function fitted(rows: Relation, profile: Profile, rule: Output, target: Target, scope: RunScope) {
  const { latest, mayBreak, retyped } = target;
  // The types inferred from no rows at all bind nobody.
  if (!latest || (mayBreak && rule.mode === 'replace') || (latest.rows === 0 && !rule.schema))
    return withColumns(rows, rows.columns);
  return keepCompatible({ rows, profile, retyped }, rule, latest, scope);
}

/** Settles which partitions a run overwrites, beyond those that it has rows for. Null if that leaves none. */
async function overwritten(staged: StagedVersion, { turn, reading }: RunFacts, scope: RunScope) {
  const stored = staged.basedOn > 0 ? await scope.host.files(staged.dataset, staged.basedOn) : [];
  const emptied = await emptiedFiles(staged, stored, reading, scope);
  const removed = [...staged.removed, ...emptied.map(({ path }) => path)];
  const spared = await spareNewerPartitions({ ...staged, removed }, stored, turn, scope);
  if (staged.basedOn > 0 && spared.added.length + spared.removed.length === 0) return null;
  return spared;
}

/** Computes, validates, measures and stages one output. Gives null if the dataset would stay as it is. */
export async function writeOutput(
  frame: Frame,
  target: Target,
  facts: RunFacts,
  scope: RunScope,
): Promise<StagedVersion | null> {
  const { recorder, project, host } = scope;
  const { output, latest } = target;
  const { turn, reading } = facts;
  const rule: Output = target.fresh ? { ...output, mode: 'replace' } : output;
  const { computed, query } = await recorder.stage('transform', () =>
    readFrame(frame, { ordered: output.mode === 'upsert' }, async (relation, query) => ({
      computed: await compute(relation, reading),
      query,
    })),
  );
  noteJoinedCursors(query, reading, scope);
  const rows = await recorder.stage('validate', () => validRows(computed, output));
  const profile = passedOn(rows, reading)?.profile ?? (await recorder.stage('validate', () => profileRelation(rows)));
  recorder.details.profiles[output.name] = profile;
  recorder.addStats({ [`${output.name}.records_written`]: profile.rows, ...profileStats(output.name, profile) });

  const newer = newerSlot(target, turn);
  if (newer !== undefined) {
    noteNewer(`Dataset "${output.dataset}" keeps`, newer, scope);
    return null;
  }
  const addsNothing = latest && profile.rows === 0 && rule.mode !== 'replace';
  if (addsNothing && rule.mode !== 'overwrite-partitions') return null;
  if (latest && recorder.details.rebuild) await noteRebuild(output, latest, profile.rows, scope);

  const store = { root: project.datasetsRoot, catalog: host };
  // With no rows to add, the dataset keeps its columns and partitions.
  const written = addsNothing
    ? await stageVersion(emptyRelation(latest.columns), { ...rule, partitionBy: latest.partitionBy }, latest, store)
    : await fitted(rows, profile, rule, target, scope).then((all) =>
        recorder.stage('write', () => stageVersion(all, rule, latest, store)),
      );
  if (rule.mode === 'overwrite-partitions' && !turn.buildsOn) refusePartOverwrite(written, originsOf(query), reading);
  const staged = rule.mode === 'overwrite-partitions' ? await overwritten(written, facts, scope) : written;
  if (!staged) return null;
  await recorder.stage('validate', () => checkUnique(staged, target, scope));
  recorder.log.info(`Prepared ${plural(profile.rows, 'row')} for dataset ${output.dataset} (${rule.mode}).`);
  const key = output.mode === 'upsert' ? output.key.toSorted() : undefined;
  return withSlot({ ...staged, key }, target, turn, scope);
}
