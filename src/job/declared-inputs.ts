import { atPlace } from '../support/at-place.js';
import { TidemarkError } from '../support/errors.js';
import type { DataJob, FunctionJob, Job } from './define-job.js';
import { readsDataset } from './inputs/table.js';
import { type Input, resolveInput } from './resolve-sources.js';
import type { Source } from './sources.js';

type Declarations = Partial<Pick<DataJob, 'inputs' | 'incremental' | 'transform'> & Pick<FunctionJob, 'produces'>>;

function sourcesIn({ inputs, produces }: Declarations): [string, Source][] {
  return Object.entries<Source>(inputs ?? produces ?? {});
}

/** A job that keeps no rows has none to rebuild, so a cursor needs no version there. */
function impliesIncremental({ transform }: Declarations, { options }: Source): boolean {
  return !transform && 'cursor' in options && options.cursor !== undefined;
}

export function incrementalVersionOf(job: Job): number | undefined {
  const declared = job as Declarations;
  const isImplied = sourcesIn(declared).some(([, source]) => impliesIncremental(declared, source));
  return declared.incremental?.version ?? (isImplied ? 0 : undefined);
}

function asProduced(input: Input): Input {
  if (readsDataset(input)) throw new TidemarkError('only a transform writes a dataset. Give files(…) or a query.');
  if (input.trigger) throw new TidemarkError('leave out trigger, or each run would start another.');
  return { ...input, produced: true };
}

/** What a job reads, before anything points it elsewhere: its `inputs`, or what it `produces`. */
export function declaredInputs(job: Job, settleMs: number): Input[] {
  const declared = job as Declarations;
  return sourcesIn(declared).map(([name, source]) => {
    const incremental = declared.incremental !== undefined || impliesIncremental(declared, source);
    // A program that has ended has closed its files, so they need not settle.
    return declared.produces
      ? atPlace(`produces.${name}`, () => asProduced(resolveInput(name, source, incremental, 0)))
      : atPlace(`input "${name}"`, () => resolveInput(name, source, incremental, settleMs));
  });
}
