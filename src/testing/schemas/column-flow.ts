import { parsePattern } from '../../datasets/pattern.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { Input, Output } from '../../job/resolve-sources.js';
import type { Column } from '../../schema/spec.js';
import { type Planned, planOutputs } from './plan-outputs.js';

export interface Writer {
  job: LoadedJob;
  output: Output;
}

/**
 * Follows columns from job to job. A schema tells what is written or read; where there is none, the transform is
 * compiled over empty frames.
 */
export class ColumnFlow {
  private readonly writers: Map<string, Writer>;
  private readonly plans = new Map<LoadedJob, Planned>();

  constructor(
    private readonly project: Project,
    jobs: LoadedJob[],
  ) {
    this.writers = new Map(jobs.flatMap((job) => job.outputs.map((output) => [output.dataset, { job, output }])));
  }

  writerOf(input: Input): Writer | undefined {
    return input.kind === 'dataset' ? this.writers.get(input.source) : undefined;
  }

  async written({ job, output }: Writer): Promise<Column[] | undefined> {
    if (output.schema) return output.schema.columns;
    const planned = await this.plan(job);
    return planned.kind === 'planned' ? planned.outputs.get(output.name) : undefined;
  }

  async plan(job: LoadedJob): Promise<Planned> {
    const known = this.plans.get(job);
    if (known) return known;
    // Ends a cycle of jobs that read each other's datasets.
    this.plans.set(job, { kind: 'unknown', reason: 'it reads its own output by way of another job' });
    const inputs = new Map<string, Column[] | undefined>();
    for (const input of job.inputs) {
      const writer = this.writerOf(input);
      inputs.set(input.name, declared(input) ?? (writer && (await this.written(writer))));
    }
    const planned = await planOutputs(this.project, job, inputs);
    this.plans.set(job, planned);
    return planned;
  }
}

function declared({ schema, kind, source }: Input): Column[] | undefined {
  if (!schema || kind !== 'files') return schema?.columns;
  const isDeclared = ({ name }: Column): boolean => schema.columns.some((each) => each.name === name);
  return [...schema.columns, ...parsePattern(source).columns.filter((column) => !isDeclared(column))];
}
