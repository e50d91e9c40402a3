import { TidemarkError } from '../support/errors.js';
import { hideIn, hideInName } from '../support/hiding/hide.js';
import type { SecretUses } from '../support/secret.js';
import type { JobManifest } from './manifest.js';

/** Such a value may be in a path by chance, as the password "postgres" is in the name of every query. */
const COMMON = /^(.{0,5}|[a-z_]{0,10})$/s;

/** The texts that must be stored as they are: runs know by them what has been read and written. */
function pathsOf({ inputs, outputs }: JobManifest): [place: string, path: string][] {
  return [
    ...inputs.map(({ name, source }): [string, string] => [`input "${name}"`, source]),
    ...outputs.flatMap(({ name, exports }) => exports.map((path): [string, string] => [`output "${name}"`, path])),
  ];
}

/** Adds the names of the secrets that the job's file used while it loaded, and refuses a path made from one. */
export function withSecrets(manifest: JobManifest, uses: SecretUses): JobManifest {
  for (const [name, value = ''] of uses) {
    const holds = (path: string): boolean => path.includes(value) || path.includes(encodeURIComponent(value));
    const [place] = (!COMMON.test(value) && pathsOf(manifest).find(([, path]) => holds(path))) || [];
    if (!place) continue;
    throw new TidemarkError(
      `${manifest.file}: ${place} holds the value of the secret ${name}, which would then be stored. Give a database's ` +
        'whole URL as secret(…), without .value. For a folder, read or write through a link to it.',
    );
  }
  return uses.size > 0 ? { ...manifest, secrets: [...uses.keys()] } : manifest;
}

/** A path that holds a variable such as S3_KEY is not refused, since that is seldom a secret. */
export function secretsInPaths(manifest: JobManifest): string[] {
  return pathsOf(manifest)
    .filter(([, path]) => hideInName(path) !== path)
    .map(([place, path]) => `${place}: ${hideInName(path)} seems to hold a secret, and the state stores it whole.`);
}

/** The manifest as it may leave the job's process. A run takes its parameters' defaults from its own. */
export function publicManifest(manifest: JobManifest): JobManifest {
  const labels = Object.entries(manifest.labels).map(([name, value]) => [name, hideInName(value)]);
  const params = Object.entries(manifest.params).map(([name, spec]) => [name, { ...hideIn(spec), type: spec.type }]);
  return {
    ...manifest,
    description: hideIn(manifest.description),
    labels: Object.fromEntries(labels),
    params: Object.fromEntries(params),
  };
}
