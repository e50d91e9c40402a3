import { describeDatabase } from '../postgres/database-url.js';
import { TidemarkError } from '../support/errors.js';
import { lookUpSecret } from '../support/secret.js';
import type { ExportClaim } from './exports/kind.js';
import type { JobManifest } from './manifest.js';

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

/** Gives, for a job's name, those of its exports that are not files and that another would overwrite. */
export function checkClaims(jobs: JobManifest[], root: string): (job: string) => string[] {
  const claims = jobs.flatMap(({ name: job, outputs }) =>
    outputs.flatMap(({ name: output, exports, exportClaims = [] }) =>
      exportClaims.flatMap((claim, at) =>
        claim ? { job, output, place: exports[at], key: JSON.stringify([addressOf(claim, root), claim.name]) } : [],
      ),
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
