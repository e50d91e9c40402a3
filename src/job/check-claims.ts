import { describeDatabase } from '../postgres/database-url.js';
import { TidemarkError } from '../support/errors.js';
import { lookUpSecret } from '../support/secret.js';
import type { ExportClaim } from './exports/kind.js';
import { inputKind } from './inputs/table.js';
import type { JobManifest } from './manifest.js';
import type { Input, Output } from './resolve-sources.js';

/** Two secrets may hold one address. That can be told only where they are set. */
function addressOf({ within, secret }: ExportClaim, root: string): string {
  const url = secret && lookUpSecret(secret, process.env, root);
  try {
    return (typeof url === 'string' ? describeDatabase(url) : within).replace(':5432/', '/');
  } catch (error) {
    if (error instanceof TidemarkError) return within;
    throw error;
  }
}

function keyOf(claim: ExportClaim, root: string): string {
  return JSON.stringify([addressOf(claim, root), claim.name]);
}

/** An export replaces all that is there, so it would destroy what the job reads. */
export function refuseReadBack(inputs: Input[], outputs: Output[], root: string): void {
  for (const { claim, place } of outputs.flatMap(({ exports }) => exports)) {
    const isClaimed = (read: ExportClaim): boolean =>
      read.name === claim?.name && keyOf(read, root) === keyOf(claim, root);
    const reader = inputs.find((input) => inputKind(input).reads?.(input).some(isClaimed));
    if (!reader) continue;
    throw new TidemarkError(
      `the export to ${place} would overwrite what input "${reader.name}" reads. Export elsewhere; ctx.previous has ` +
        'the earlier rows.',
    );
  }
}

/** Gives, for a job's name, those of its exports that are not files and that another would overwrite. */
export function checkClaims(jobs: JobManifest[], root: string): (job: string) => string[] {
  const claims = jobs.flatMap(({ name: job, outputs }) =>
    outputs.flatMap(({ name: output, exports, exportClaims = [] }) =>
      exportClaims.flatMap((claim, at) => (claim ? { job, output, place: exports[at], key: keyOf(claim, root) } : [])),
    ),
  );
  return (job) =>
    claims.flatMap((claim, at) => {
      // Within one job, the later of the two tells.
      const other =
        claim.job === job && claims.find((each, i) => each.key === claim.key && (each.job !== job || i < at));
      if (!other) return [];
      const whose = `output "${other.output}"${other.job === job ? '' : ` of job "${other.job}"`}`;
      return `output "${claim.output}" exports to ${claim.place}, as ${whose} does, so one would overwrite the other. Give each its own name.`;
    });
}
