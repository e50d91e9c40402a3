import type { JobManifest } from '../../job/manifest.js';
import { lookUpSecret } from '../../support/secret.js';

const KEY = 'TIDEMARK_PING_KEY';
/** Of a key or an id. A UUID has 36. */
const LEAST_CHARACTERS = 16;

/** A sentence for each reason why pings would not arrive, or anyone could send them. */
export function pingWarnings(root: string, jobs: JobManifest[]): string[] {
  const pinged = jobs.filter(({ kind }) => kind === 'ping');
  const addressOf = ({ pingSecret = KEY }: JobManifest) => lookUpSecret(pingSecret, process.env, root);
  return pinged.flatMap((job) => {
    const { file, pingSecret } = job;
    const value = addressOf(job);
    // An id that is not set is reported like any other secret.
    if (typeof value !== 'string') return pingSecret ? [] : `${file}: no ping can arrive, since ${value.message}`;
    const twin = pingSecret && pinged.find((other) => other !== job && addressOf(other) === value);
    if (twin) return `${file}: job "${twin.name}" has the same id, so a ping to it is refused. Give each its own.`;
    return value.length < LEAST_CHARACTERS
      ? `${file}: ${pingSecret ?? KEY} is short enough to guess. Use at least ${LEAST_CHARACTERS} random characters.`
      : [];
  });
}
