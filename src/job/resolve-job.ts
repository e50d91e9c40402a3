import { parseSchedule } from '../schedule/cron.js';
import { atPlace } from '../support/at-place.js';
import { parseDuration } from '../support/duration.js';
import { found, TidemarkError } from '../support/errors.js';
import { refuseReadBack } from './check-claims.js';
import { unreadOperators } from './command-shape.js';
import { declaredInputs, incrementalVersionOf } from './declared-inputs.js';
import type { DataJob, Job } from './define-job.js';
import { JOB_SHAPES } from './job-shape.js';
import { AT_START, type JobManifest, type ParamSpec } from './manifest.js';
import { parseMemory } from './memory.js';
import { parseOptions } from './options.js';
import { convertParams } from './params.js';
import type { JobOverrides, Project } from './project.js';
import { type Input, type Output, resolveOutput, swapSource } from './resolve-sources.js';
import type { DatasetSource } from './sources.js';

/** A checked job with its defaults and the project's overrides applied. */
export interface LoadedJob {
  manifest: JobManifest;
  definition: Job;
  /** That of a job with no outputs gives nothing. */
  transform: DataJob['transform'];
  inputs: Input[];
  outputs: Output[];
}

type JobSources = Pick<LoadedJob, 'inputs' | 'outputs'>;

const KINDS = { transform: 'data', run: 'function', command: 'command', ping: 'ping' } as const;

function checkJob(value: unknown, file: string): { definition: Job; kind: JobManifest['kind'] } {
  if (typeof value !== 'object' || value === null) {
    throw new TidemarkError(
      `${file}: no job is its default export. Write "export default defineJob({ … })", or, if the file only helps ` +
        'other jobs, start its name with "_".',
    );
  }
  const [option, ...others] = (['transform', 'run', 'command', 'ping'] as const).filter((name) => name in value);
  if (!option && 'outputs' in value)
    throw new TidemarkError(`${file}: the job has outputs, but no transform to make them. To only watch, remove them.`);
  if (others.length > 0 || !(option || 'inputs' in value))
    throw new TidemarkError(
      `${file}: a job has exactly one of transform, run, command and ping, or else inputs to watch.`,
    );
  const kind = option ? KINDS[option] : 'watch';
  parseOptions(JOB_SHAPES[kind], value, file);
  return { definition: value as Job, kind };
}

/** Refuses an override for an input or output that the job does not have. */
export function checkOverrides(what: string, given: object | undefined, declared: { name: string }[]): void {
  const names = declared.map(({ name }) => name);
  const unknown = Object.keys(given ?? {}).find((name) => !names.includes(name));
  if (unknown !== undefined) throw new TidemarkError(`There is no ${what} "${unknown}" ${found(names)}.`);
}

function resolveSources(job: Job, project: Project, overrides: JobOverrides): JobSources {
  const incremental = incrementalVersionOf(job) !== undefined;
  const [sources, exportPaths] = [
    new Map(Object.entries(overrides.inputs ?? {})),
    new Map(Object.entries(overrides.exports ?? {})),
  ];
  const inputs = declaredInputs(job, project.settleMs).map((input) =>
    atPlace(`input "${input.name}"`, () => swapSource(input, sources.get(input.name))),
  );
  const defaults = { mode: incremental ? 'append' : 'replace', retentionMs: project.retention.versionsMs } as const;
  const outputs = Object.entries<DatasetSource>(('outputs' in job && job.outputs) || {}).map(([name, output]) =>
    atPlace(`output "${name}"`, () => resolveOutput(name, output, { ...defaults, exportPaths: exportPaths.get(name) })),
  );
  refuseReadBack(inputs, outputs, project.root);
  return { inputs, outputs };
}

function resolveParamSpecs(specs: Record<string, ParamSpec>, overrides: JobOverrides): Record<string, ParamSpec> {
  const defaults = Object.entries(specs).flatMap(([name, spec]) =>
    spec.default === undefined ? [] : [[name, spec.default]],
  );
  const values = new Map(
    Object.entries(convertParams(specs, { ...Object.fromEntries(defaults), ...overrides.params })),
  );
  return Object.fromEntries(
    Object.entries(specs).map(([name, spec]) => [name, { ...spec, default: values.get(name) }]),
  );
}

function isAtStart(schedule: string | undefined): boolean {
  return schedule?.trim().toLowerCase() === AT_START;
}

function timing(job: Job, project: Project) {
  const ms = (text?: string): number | undefined => (text === undefined ? undefined : parseDuration(text));
  const timezone = job.timezone ?? project.timezone;
  for (const schedule of [job.schedule, job.canary?.schedule])
    if (schedule && !isAtStart(schedule)) parseSchedule(schedule, timezone);
  if (ms(job.timeout) === 0) throw new TidemarkError('timeout: 0 would end every run at once. Leave it out for none.');
  const delayMs = parseDuration(job.retryDelay ?? '30s');
  return {
    ...(isAtStart(job.schedule) ? { atStart: true } : { schedule: job.schedule }),
    timezone,
    timeoutMs: ms(job.timeout),
    killGraceMs: parseDuration(job.killGrace ?? '10s'),
    graceMs: ms(job.grace),
    maxAgeMs: ms(job.maxAge),
    retry: {
      retries: job.retries ?? 0,
      delayMs,
      maxDelayMs: ms(job.retryMaxDelay) ?? Math.max(delayMs, parseDuration('1h')),
    },
    overlap: job.overlap ?? 'skip',
    catchUp: job.catchUp ?? 'latest',
    catchUpLimit: job.catchUpLimit ?? 100,
    after: [job.after ?? []].flat(),
  } satisfies Partial<JobManifest>;
}

function pingOptions(job: Job): Pick<JobManifest, 'runsElsewhere' | 'pingSecret'> {
  if (!('ping' in job)) return {};
  if (isAtStart(job.schedule))
    throw new TidemarkError('schedule: Tidemark cannot know when another machine starts. Leave it out, or use maxAge.');
  return { runsElsewhere: true, pingSecret: job.ping === true ? undefined : job.ping.id.name };
}

function driftOf({ drift = {} }: Job): JobManifest['drift'] {
  const {
    enabled = true,
    sensitivity = 'normal',
    watch,
    ignore = [],
    bounds = {},
    block = false,
  } = drift || { enabled: false };
  return { enabled, sensitivity, watch, ignore, bounds, block };
}

/** Checks what a job's file exports. `file` is only for messages. */
export function resolveJob(value: unknown, file: string, project: Project): LoadedJob {
  const { definition, kind } = checkJob(value, file);
  const overrides = (Object.hasOwn(project.jobs, definition.name) && project.jobs[definition.name]) || {};
  return atPlace(file, () => {
    const { inputs, outputs } = resolveSources(definition, project, overrides);
    atPlace('in the config file', () => {
      checkOverrides('input', overrides.inputs, inputs);
      checkOverrides('output', overrides.exports, outputs);
    });
    const manifest: JobManifest = {
      name: definition.name,
      file,
      description: definition.description,
      kind,
      ...pingOptions(definition),
      unreadOperators: 'command' in definition ? unreadOperators(definition) : undefined,
      ...timing(definition, project),
      memoryLimitMb: definition.memoryLimit === undefined ? undefined : parseMemory(definition.memoryLimit),
      labels: definition.labels ?? {},
      params: resolveParamSpecs(definition.params ?? {}, overrides),
      incrementalVersion: incrementalVersionOf(definition),
      inputs: inputs.map(({ view, skipDuplicates, readOptions, query, url, generate, cursor, ...input }) => input),
      outputs: outputs.map(({ key, orderBy, partitionBy, exports, ...output }) => ({
        ...output,
        exports: exports.map(({ place }) => place),
        exportOptions: exports.map(({ file }) => file?.options ?? null),
        exportClaims: exports.map(({ claim }) => claim ?? null),
      })),
      drift: driftOf(definition),
    };
    const transform = 'transform' in definition ? definition.transform : () => ({});
    return { manifest, definition, transform, inputs, outputs };
  });
}
