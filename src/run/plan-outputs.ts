import { matchNames } from '../formats/match-names.js';
import { MisusedExpressionError } from '../frame/expr/misused.js';
import { deferredFrame, type Frame, isFrame, planOf } from '../frame/frame.js';
import { emptyRelation } from '../frame/relation.js';
import { watchRowReads } from '../frame/row-reads.js';
import type { RunContext } from '../job/context.js';
import type { ParamSpec } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import type { LoadedJob } from '../job/resolve-job.js';
import type { Output } from '../job/resolve-sources.js';
import { noSuchColumn } from '../schema/column-names.js';
import { editDistance } from '../schema/nearest-name.js';
import type { Column } from '../schema/spec.js';
import { atPlace } from '../support/at-place.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import type { Json } from '../support/json.js';
import { addLines } from '../support/user-lines.js';
import { Recorder } from './recorder.js';

export interface KnownInputs {
  /** For each input, where they are known. */
  columns: Map<string, Column[] | undefined>;
  /** Some were planned for a job whose columns may depend on rows or parameters. */
  guessed: boolean;
}

/** A mistake is not `certain` if real rows or parameters might have led the transform another way. */
export type Planned =
  | { kind: 'planned'; outputs: Map<string, Column[]>; guessed: boolean }
  | { kind: 'missing-column' | 'misused-expression'; reason: string; certain: boolean; line?: string }
  | { kind: 'unknown'; reason: string };

const STAND_INS: Record<ParamSpec['type'], Json> = {
  string: 'unknown',
  number: 1,
  boolean: false,
  date: '2000-01-01',
  list: ['unknown'],
};

/** The columns that a job's transform gives for inputs with these columns. It reads and writes no data. */
export async function planOutputs(project: Project, job: LoadedJob, inputs: KnownInputs): Promise<Planned> {
  const frames = [...inputs.columns].map(([name, columns]) => [name, emptyFrame(`input "${name}"`, columns)]);
  const previous = job.outputs.map(({ name, schema }) => [name, emptyFrame(`output "${name}"`, schema?.columns)]);
  const hasReadRows = watchRowReads();
  let tookStandIn = false;
  const guessed = (): boolean => inputs.guessed || tookStandIn || hasReadRows();
  const withStandIns = <T extends object>(values: T, isStandIn = (_: string) => true): T =>
    new Proxy(values, {
      get(target, name) {
        tookStandIn ||= isStandIn(String(name));
        return Reflect.get(target, name);
      },
    });

  const context = contextOf(project, job);
  const outputs = new Map<string, Column[]>();
  const failures: Planned[] = [];
  const fail = (error: unknown): void => void failures.push(judge(error, guessed()));
  try {
    const results = await job.transform(Object.fromEntries(frames), {
      ...context,
      params: withStandIns(context.params, (name) => !hasValue(job.manifest.params[name])),
      inputs: withStandIns(
        Object.fromEntries(job.inputs.map(({ name }) => [name, { files: [], read: 0, rejected: 0 }])),
      ),
      previous: Object.fromEntries(previous),
    });
    for (const output of job.outputs) {
      const planning = atPlace(`output "${output.name}"`, () => columnsOf(results[output.name], output));
      await planning.then((columns) => outputs.set(output.name, columns), fail);
    }
  } catch (error) {
    fail(error);
  }
  const worst =
    failures.find((each) => 'certain' in each && each.certain) ?? failures.find((each) => 'certain' in each);
  return worst ?? failures[0] ?? { kind: 'planned', outputs, guessed: guessed() };
}

function judge(error: unknown, guessed: boolean): Planned {
  if (error instanceof TidemarkError) addLines(error);
  const reason = messageOf(error);
  if (error instanceof MisusedExpressionError)
    return { kind: 'misused-expression', reason, certain: true, line: error.lines?.[0] };
  const missing = error instanceof TidemarkError ? error.missingColumn : undefined;
  if (!missing) return { kind: 'unknown', reason: `its transform cannot be followed without data: ${reason}` };
  const certain = !guessed || missing.among.some((name) => isSlipFor(missing.name, name));
  return { kind: 'missing-column', reason, certain };
}

/** One letter is wrong, missing, doubled or swapped. Names made from data differ in more, or in digits and signs. */
function isSlipFor(written: string, name: string): boolean {
  const rest = (text: string): string => text.replace(/\p{L}/gu, '');
  return name.length > 3 && rest(written) === rest(name) && editDistance(written, name) === 1;
}

/** An empty default stands for a value that each run is given. */
function hasValue(spec: ParamSpec | undefined): boolean {
  return String(spec?.default ?? '') !== '';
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
async function columnsOf(frame: unknown, { schema, key, orderBy, partitionBy }: Output): Promise<Column[]> {
  if (!isFrame(frame)) throw new TidemarkError('the transform returned no frame for it.');
  const { columns, built } = await planOf('transform', frame)(false);
  const names = columns.map((column) => column.name);
  const wanted = [
    ...(schema?.columns.map((column) => column.name) ?? []),
    ...key,
    ...partitionBy,
    orderBy ?? [],
  ].flat();
  const missing = wanted.find((each) => matchNames([each], names)[0]?.length === 0);
  if (!missing) return columns;
  const error = noSuchColumn(missing, columns);
  if (built) addLines(error, built.step.origin);
  throw error;
}
