import type { LoadedJob } from '../../job/resolve-job.js';
import type { SchemaSpec } from '../../schema/spec.js';

export type SchemaUse = NonNullable<SchemaSpec['registered']> & {
  /** `JOB.INPUT` or `JOB.OUTPUT`. */
  user: string;
};

export function schemaUses(jobs: LoadedJob[]): SchemaUse[] {
  return jobs.flatMap(({ manifest }) =>
    [...manifest.inputs, ...manifest.outputs].flatMap(({ name, schema }) =>
      schema?.registered ? { ...schema.registered, user: `${manifest.name}.${name}` } : [],
    ),
  );
}
