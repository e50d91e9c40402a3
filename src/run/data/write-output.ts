import { materialize } from '../../datasets/materialize.js';
import type { DatasetVersion, StagedVersion } from '../../datasets/model.js';
import { datasetRelation } from '../../datasets/read.js';
import { stageVersion } from '../../datasets/stage-version.js';
import { latestPerKey } from '../../datasets/upsert.js';
import { withColumns } from '../../datasets/with-columns.js';
import { type Frame, readFrame } from '../../frame/frame.js';
import type { Relation } from '../../frame/relation.js';
import { checkOutput } from '../../ingest/check-output.js';
import type { Output } from '../../job/resolve-sources.js';
import { columnNamed } from '../../schema/column-names.js';
import type { SchemaSpec } from '../../schema/spec.js';
import { uniqueKeysOf } from '../../schema/violations.js';
import { profileRelation } from '../../stats/profile.js';
import { profileStats } from '../../stats/run-stats.js';
import { plural } from '../../support/plural.js';
import type { RunScope } from '../scope.js';
import { keepCompatible } from './keep-compatible.js';

export interface Target {
  output: Output;
  latest: DatasetVersion | null;
  /** Replace the dataset, whatever the output's mode. */
  fresh: boolean;
  /** The user asked for a new start, so the columns may change in any way. */
  mayBreak: boolean;
}

/** Uniqueness is left for later: it is a rule for the whole version, not for one run's rows. */
function rowRules(spec: SchemaSpec): SchemaSpec {
  return { ...spec, columns: spec.columns.map(({ unique, ...column }) => column), uniqueKeys: [] };
}

async function validRows(computed: Relation, output: Output): Promise<Relation> {
  const rows = output.schema ? await checkOutput(computed, rowRules(output.schema)) : computed;
  const exported = output.exports.flatMap(({ options }) => options.partitionBy ?? []);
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

/** Computes, validates, measures and stages one output. Gives null if the dataset would stay as it is. */
export async function writeOutput(frame: Frame, target: Target, scope: RunScope): Promise<StagedVersion | null> {
  const { recorder, project, host } = scope;
  const { output, latest } = target;
  const rule: Output = target.fresh ? { ...output, mode: 'replace' } : output;
  const computed = await recorder.stage('transform', () =>
    readFrame(frame, { ordered: output.mode === 'upsert' }, materialize),
  );
  const rows = await recorder.stage('validate', () => validRows(computed, output));
  const profile = await recorder.stage('validate', () => profileRelation(rows));
  recorder.details.profiles[output.name] = profile;
  recorder.addStats({ [`${output.name}.records_written`]: profile.rows, ...profileStats(output.name, profile) });
  if (latest && profile.rows === 0 && rule.mode !== 'replace') return null;

  // A rebuild seldom has enough of its kind before it for drift to tell.
  if (latest && recorder.details.rebuild && profile.rows < latest.rows) {
    recorder.note(
      `The rebuild shrinks dataset "${output.dataset}" from ${plural(latest.rows, 'row')} to ${profile.rows.toLocaleString('en-US')}.`,
    );
  }

  // The types inferred from no rows at all bind nobody.
  const unbound = !latest || (target.mayBreak && rule.mode === 'replace') || (latest.rows === 0 && !output.schema);
  const fitted = unbound
    ? withColumns(rows, rows.columns)
    : await keepCompatible({ rows, profile }, rule, latest, scope);
  const store = { root: project.datasetsRoot, catalog: host };
  const staged = await recorder.stage('write', () => stageVersion(fitted, rule, latest, store));
  await recorder.stage('validate', () => checkUnique(staged, target, scope));
  recorder.log.info(`Prepared ${plural(profile.rows, 'row')} for dataset ${output.dataset} (${rule.mode}).`);
  return staged;
}
