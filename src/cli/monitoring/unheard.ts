import type { JobManifest } from '../../job/manifest.js';
import { plural } from '../../support/plural.js';
import { quoted } from '../../support/quoted.js';
import { type Destinations, hearsAll, isAddress, splitAddresses } from './destinations.js';

const MOST_NAMED = 10;

/** Who would hear nothing from these destinations, a sentence each. */
export function whoIsUnheard(destinations: Destinations, jobs: JobManifest[]): string[] {
  const owned = jobs.flatMap(({ name, labels: { mailto }, canaryOf }) => (mailto && !canaryOf ? { name, mailto } : []));
  const warnings: string[] = [];
  if (!hearsAll(destinations)) {
    const lost = destinations.smtp
      ? 'Only jobs with the label mailto reach anybody: nobody is told when the runner is down.'
      : "No destination was given, so alerts show only on Alertmanager's page.";
    warnings.push(`${lost} Add --slack-url-file, --email or --webhook.`);
  }
  if (owned.length > 0 && !destinations.smtp) {
    const names = owned.slice(0, MOST_NAMED).map(({ name }) => name);
    warnings.push(
      `The label mailto is on ${plural(owned.length, 'job')} (${names.join(', ')}${owned.length > MOST_NAMED ? ', …' : ''}), ` +
        'but no SMTP server was given, so no mail will be sent. Add --smtp and --smtp-from.',
    );
  }
  for (const { name, mailto } of owned) {
    const wrong = splitAddresses(mailto).find((entry) => entry !== '' && !isAddress(entry));
    if (wrong === undefined) continue;
    warnings.push(
      `Job "${name}" cannot be mailed about: ${quoted(wrong)} in its label mailto is not an address like ops@example.org.`,
    );
  }
  return warnings;
}
