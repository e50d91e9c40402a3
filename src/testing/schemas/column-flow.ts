import { columnsFromNames, readsDataset } from '../../job/inputs/table.js';
import type { InputManifest, JobManifest, OutputManifest } from '../../job/manifest.js';
import type { KnownInputs, Planned } from '../../run/plan-outputs.js';
import type { Column } from '../../schema/spec.js';

export interface Writer {
  job: JobManifest;
  output: OutputManifest;
}

/**
 * Follows columns from job to job. A schema tells what is written or read; where there is none, the transform is
 * compiled over empty frames.
 */
export class ColumnFlow {
  private readonly writers: Map<string, Writer>;
  private readonly plans = new Map<JobManifest, Planned>();

  constructor(
    jobs: JobManifest[],
    private readonly planOutputs: (job: JobManifest, inputs: KnownInputs) => Promise<Planned>,
  ) {
    this.writers = new Map(jobs.flatMap((job) => job.outputs.map((output) => [output.dataset, { job, output }])));
  }

  writerOf(input: InputManifest): Writer | undefined {
    return readsDataset(input) ? this.writers.get(input.source) : undefined;
  }

  async written({ job, output }: Writer): Promise<Column[] | undefined> {
    if (output.schema) return output.schema.columns;
    const planned = await this.plan(job);
    return planned.kind === 'planned' ? planned.outputs.get(output.name) : undefined;
  }

  async plan(job: JobManifest): Promise<Planned> {
    const known = this.plans.get(job);
    if (known) return known;
    // Ends a cycle of jobs that read each other's datasets.
    this.plans.set(job, { kind: 'unknown', reason: 'it reads its own output by way of another job.' });
    const inputs: KnownInputs = { columns: new Map(), guessed: false };
    for (const input of job.inputs) {
      const writer = input.schema ? undefined : this.writerOf(input);
      inputs.columns.set(input.name, writer ? await this.written(writer) : declared(input));
      const upstream = writer && !writer.output.schema ? await this.plan(writer.job) : undefined;
      inputs.guessed ||= upstream?.kind === 'planned' && upstream.guessed;
    }
    const planned = await this.planOutputs(job, inputs);
    this.plans.set(job, planned);
    return planned;
  }
}

function declared(input: InputManifest): Column[] | undefined {
  const { schema } = input;
  if (!schema) return undefined;
  const isDeclared = ({ name }: Column): boolean => schema.columns.some((each) => each.name === name);
  return [...schema.columns, ...columnsFromNames(input).filter((column) => !isDeclared(column))];
}
