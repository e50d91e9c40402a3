import { matchNames } from '../../formats/match-names.js';
import { deferredFrame, type Frame, relationOf } from '../../frame/frame.js';
import { emptyRelation } from '../../frame/relation.js';
import type { RunContext } from '../../job/context.js';
import type { DataJob } from '../../job/define-job.js';
import type { ParamSpec } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { Output } from '../../job/resolve-sources.js';
import { Recorder } from '../../run/recorder.js';
import type { Column } from '../../schema/spec.js';
import { found, messageOf, TidemarkError } from '../../support/errors.js';
import type { Json } from '../../support/json.js';

export type Planned =
  { kind: 'planned'; outputs: Map<string, Column[]> } | { kind: 'missing-column' | 'unknown'; reason: string };

/** How a frame says it, and how the engine says it of a `sql` template. */
const MISSING_COLUMN = /there is no column|column.* (not found|does not exist)|does not have a column named/i;

const STAND_INS: Record<ParamSpec['type'], Json> = {
  string: '',
  number: 1,
  boolean: false,
  date: '2000-01-01',
  list: [''],
};

/** The columns that a job's transform gives for inputs with these columns. It reads and writes no data. */
export async function planOutputs(
  project: Project,
  job: LoadedJob,
  inputs: Map<string, Column[] | undefined>,
): Promise<Planned> {
  const frames = [...inputs].map(([name, columns]) => [name, emptyFrame(`input "${name}"`, columns)]);
  const previous = job.outputs.map(({ name, schema }) => [name, emptyFrame(`output "${name}"`, schema?.columns)]);
  try {
    const results = await (job.definition as DataJob).transform(Object.fromEntries(frames), {
      ...contextOf(project, job),
      inputs: Object.fromEntries(job.inputs.map(({ name }) => [name, { files: [], read: 0, rejected: 0 }])),
      previous: Object.fromEntries(previous),
    });
    const outputs = new Map<string, Column[]>();
    for (const output of job.outputs) {
      const { columns } = await relationOf(results[output.name] as Frame);
      requireColumns(output, columns);
      outputs.set(output.name, columns);
    }
    return { kind: 'planned', outputs };
  } catch (error) {
    const reason = messageOf(error).replace(/\s*\n\s*/g, ' ');
    if (error instanceof TidemarkError && MISSING_COLUMN.test(reason)) return { kind: 'missing-column', reason };
    return { kind: 'unknown', reason: `its transform cannot be followed without data: ${reason.replace(/\.$/, '')}` };
  }
}

function emptyFrame(what: string, columns: Column[] | undefined): Frame {
  return deferredFrame(async () => {
    if (columns) return emptyRelation(columns);
    throw new TidemarkError(`the columns of ${what} are unknown. Give it a schema.`);
  });
}

function contextOf({ env, settings }: Project, { manifest }: LoadedJob): RunContext {
  const params = Object.entries(manifest.params).map(([name, spec]) => [name, spec.default ?? STAND_INS[spec.type]]);
  return {
    runId: 0,
    attempt: 1,
    slot: new Date(),
    now: new Date(),
    env,
    params: Object.fromEntries(params),
    settings,
    log: new Recorder(() => {}).log,
    signal: new AbortController().signal,
    stat: () => {},
  };
}

/** A job that passes a column through to its output reads it too. */
function requireColumns({ name, schema, key, orderBy, partitionBy }: Output, columns: Column[]): void {
  const names = columns.map((column) => column.name);
  const wanted = [
    ...(schema?.columns.map((column) => column.name) ?? []),
    ...key,
    ...partitionBy,
    orderBy ?? [],
  ].flat();
  const missing = wanted.find((each) => matchNames([each], names)[0]?.length === 0);
  if (missing) throw new TidemarkError(`output "${name}": there is no column "${missing}" ${found(names)}.`);
}
