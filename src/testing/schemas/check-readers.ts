import { matchNames } from '../../formats/match-names.js';
import type { InputManifest, JobManifest } from '../../job/manifest.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import { planOutputs } from '../../run/plan-outputs.js';
import type { Column } from '../../schema/spec.js';
import { widens } from '../../schema/widens.js';
import { found } from '../../support/errors.js';
import { indent } from '../report.js';
import { ColumnFlow, type Writer } from './column-flow.js';

export interface Findings {
  problems: string[];
  /** What could not be checked, and why. */
  gaps: string[];
}

/** Finds the columns that a job reads and will not get. */
export async function checkReaders(project: Project, jobs: LoadedJob[]): Promise<Findings> {
  const loaded = new Map(jobs.map((job) => [job.manifest, job]));
  const flow = new ColumnFlow([...loaded.keys()], (job, inputs) =>
    planOutputs(project, loaded.get(job) as LoadedJob, inputs),
  );
  const all: Partial<Findings>[] = [];
  for (const job of loaded.keys()) {
    for (const input of job.inputs) all.push(await checkDeclared(flow, job, input));
    all.push(await checkTransform(flow, job));
  }
  return { problems: all.flatMap(({ problems = [] }) => problems), gaps: all.flatMap(({ gaps = [] }) => gaps) };
}

async function checkDeclared(flow: ColumnFlow, job: JobManifest, input: InputManifest): Promise<Partial<Findings>> {
  const writer = flow.writerOf(input);
  if (!writer || !input.schema) return {};
  const columns = await flow.written(writer);
  if (columns) return { problems: unmet(job, input, writer, columns) };
  return {
    gaps: [`${job.name}: the columns of dataset "${input.source}" are unknown. Give that output a schema.`],
  };
}

/** Only for a job with an input whose columns can change without a change to the job. */
async function checkTransform(flow: ColumnFlow, job: JobManifest): Promise<Partial<Findings>> {
  const changeable = job.inputs.filter((input) => (input.schema ? input.schema.registered : flow.writerOf(input)));
  if (changeable.length === 0) return {};
  const { name } = job;
  const planned = await flow.plan(job);
  if (planned.kind === 'planned') return {};
  if (planned.kind !== 'missing-column') return { gaps: [`${name}: ${planned.reason}`] };
  const origins = changeable.map((input) => originOf(input, flow.writerOf(input))).join(' and ');
  return {
    problems: [
      `Job "${name}" reads a column that it will not get from ${origins}:\n${indent([planned.reason]).join('\n')}`,
    ],
  };
}

function originOf({ schema, source }: InputManifest, writer: Writer | undefined): string {
  const { name, version } = schema?.registered ?? {};
  return name ? `version ${version} of schema "${name}"` : `dataset "${source}" of job "${writer?.job.name}"`;
}

/** A nullable column counts too: the reader would run on, with nothing but nulls in it. */
function unmet(reader: JobManifest, input: InputManifest, writer: Writer, columns: Column[]): string[] {
  const names = columns.map(({ name }) => name);
  return (input.schema?.columns ?? []).flatMap(({ name, type }) => {
    const reads = `Job "${reader.name}" reads column "${name}" of dataset "${input.source}"`;
    const source = `job "${writer.job.name}"`;
    const given = columns[matchNames([name], names)[0]?.[0] ?? -1];
    if (!given) return `${reads}, but ${source} does not write it ${found(names)}.`;
    // A type that nobody declared is no promise, and the reader casts what fits.
    if (!writer.output.schema || type === 'string' || widens(given.type, type)) return [];
    return `${reads} as ${type}, but ${source} writes ${given.type}.`;
  });
}
