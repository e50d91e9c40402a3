import { parsePattern } from '../../datasets/pattern.js';
import { matchNames } from '../../formats/match-names.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { Input, Output } from '../../job/resolve-sources.js';
import type { Column } from '../../schema/spec.js';
import { widens } from '../../schema/widens.js';
import { found } from '../../support/errors.js';
import { type Planned, planOutputs } from './plan-outputs.js';

interface Writer {
  job: LoadedJob;
  output: Output;
}

/**
 * Finds the columns that a job reads and will not get. A schema tells what is written or read; where there is none,
 * the transform is compiled over empty frames, so that a change is followed through a chain of jobs.
 */
export async function checkReaders(
  project: Project,
  jobs: LoadedJob[],
): Promise<{ problems: string[]; gaps: string[] }> {
  const writers = new Map(jobs.flatMap((job) => job.outputs.map((output) => [output.dataset, { job, output }])));
  const writerOf = (input: Input): Writer | undefined =>
    input.kind === 'dataset' ? writers.get(input.source) : undefined;
  const plans = new Map<LoadedJob, Planned>();

  async function written({ job, output }: Writer): Promise<Column[] | undefined> {
    if (output.schema) return output.schema.columns;
    const planned = await plan(job);
    return planned.kind === 'planned' ? planned.outputs.get(output.name) : undefined;
  }

  async function plan(job: LoadedJob): Promise<Planned> {
    const known = plans.get(job);
    if (known) return known;
    plans.set(job, { kind: 'unknown', reason: 'it reads its own output by way of another job' });
    const inputs = new Map<string, Column[] | undefined>();
    for (const input of job.inputs) {
      const writer = writerOf(input);
      inputs.set(input.name, declared(input) ?? (writer && (await written(writer))));
    }
    const planned = await planOutputs(project, job, inputs);
    plans.set(job, planned);
    return planned;
  }

  const problems: string[] = [];
  const gaps: string[] = [];
  for (const job of jobs) {
    const { name } = job.manifest;
    for (const input of job.inputs) {
      const writer = writerOf(input);
      if (!writer || !input.schema) continue;
      const columns = await written(writer);
      if (columns) problems.push(...unmet(job, input, writer, columns));
      else
        gaps.push(
          `${name}.${input.name}: the columns of dataset "${input.source}" are unknown. Give that output a schema.`,
        );
    }
    const changeable = job.inputs.filter((input) => (input.schema ? input.schema.registered : writerOf(input)));
    if (changeable.length === 0) continue;
    const planned = await plan(job);
    if (planned.kind === 'unknown') gaps.push(`${name}: ${planned.reason}.`);
    if (planned.kind !== 'missing-column') continue;
    const origins = changeable.map((input) => originOf(input, writerOf(input))).join(' and ');
    problems.push(`Job "${name}" reads a column that it will not get from ${origins}:\n  ${planned.reason}`);
  }
  return { problems, gaps };
}

function declared({ schema, kind, source }: Input): Column[] | undefined {
  if (!schema || kind !== 'files') return schema?.columns;
  const fromNames = parsePattern(source).columns.filter(
    ({ name }) => !schema.columns.some((each) => each.name === name),
  );
  return [...schema.columns, ...fromNames];
}

function originOf({ schema, source }: Input, writer: Writer | undefined): string {
  const { name, version } = schema?.registered ?? {};
  return name ? `version ${version} of schema "${name}"` : `dataset "${source}" of job "${writer?.job.manifest.name}"`;
}

/** A nullable column counts too: the reader would run on, with nothing but nulls in it. */
function unmet(reader: LoadedJob, input: Input, writer: Writer, columns: Column[]): string[] {
  const names = columns.map(({ name }) => name);
  return (input.schema?.columns ?? []).flatMap(({ name, type }) => {
    const reads = `Job "${reader.manifest.name}" reads column "${name}" of dataset "${input.source}"`;
    const source = `job "${writer.job.manifest.name}"`;
    const given = columns[matchNames([name], names)[0]?.[0] ?? -1];
    if (!given) return `${reads}, but ${source} does not write it ${found(names)}.`;
    // A type that nobody declared is no promise, and the reader casts what fits.
    if (!writer.output.schema || type === 'string' || widens(given.type, type)) return [];
    return `${reads} as ${type}, but ${source} writes ${given.type}.`;
  });
}
