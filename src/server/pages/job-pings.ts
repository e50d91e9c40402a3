import type { JobManifest } from '../../job/manifest.js';
import { PING_KEY } from '../access/keys.js';
import type { ServerContext } from '../context.js';
import { type Content, html } from '../view/html.js';
import { card, remark } from '../view/parts.js';

/** How a job that runs elsewhere checks in. The address names a variable in place of its secret part. */
export function checkInCard(job: JobManifest | null, { pingKey, project }: ServerContext): Content {
  if (job?.kind !== 'ping') return false;
  const path = job.pingSecret ? `$${job.pingSecret}` : `$${PING_KEY}/${job.name}`;
  const address = `${project.publicUrl?.replace(/\/+$/, '') ?? `http://HOST:${project.port}`}/ping/${path}`;
  const lines = [
    `url=${address}`,
    'curl -fsS -m 10 --retry 5 "$url/start"',
    'your-command',
    'curl -fsS -m 10 --retry 5 "$url/$?"',
  ];
  const unset = !job.pingSecret && !pingKey && remark(`${PING_KEY} is not set on this runner, so no ping can arrive.`);
  return card('Checking in', html`${unset}<pre class="log">${lines.join('\n')}</pre>`, 'This job runs elsewhere');
}
