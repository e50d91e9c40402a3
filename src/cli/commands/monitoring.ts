import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { TidemarkError, UsageError } from '../../support/errors.js';
import { installRoot } from '../../support/install.js';

/** Where each part is written, and where the install has it. */
const PARTS = { prometheus: 'prometheus', grafana: 'deploy/grafana', 'docs/alerts.md': 'docs/alerts.md' };

interface Options {
  runbookUrl?: string;
  force?: boolean;
}

export function register(program: Command): void {
  program
    .command('monitoring')
    .helpGroup('Set up:')
    .summary('write out the alert rules and the dashboards')
    .description(
      'Writes the alert rules, the Prometheus and Alertmanager configs, the Grafana dashboards and the runbook ' +
        'that belong to this version of Tidemark.',
    )
    .argument('[folder]', 'where to write them', 'monitoring')
    .option('--runbook-url <url>', 'where your team reads docs/alerts.md; alerts link to its sections')
    .option('--force', 'replace files that differ')
    .addHelpText(
      'after',
      '\nExample:\n  tidemark monitoring ops --runbook-url https://wiki.example.org/tidemark-alerts',
    )
    .action((folder: string, { runbookUrl, force }: Options) => {
      const files = Object.entries(PARTS).flatMap(([to, from]) =>
        filesIn(join(installRoot, from)).map((file) => ({
          path: join(folder, to, file),
          text: withRunbook(readFileSync(join(installRoot, from, file), 'utf8'), runbookUrl),
        })),
      );
      const differing = files.filter(({ path, text }) => existsSync(path) && readFileSync(path, 'utf8') !== text);
      if (differing.length > 0 && !force) {
        const paths = differing.map(({ path }) => path).join(', ');
        throw new TidemarkError(`Nothing was written: ${paths} would change. Add --force, or name another folder.`);
      }
      for (const { path, text } of files) {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, text);
        console.log(path);
      }
    });
}

/** Paths relative to a folder. For a file, the one empty path. */
function filesIn(path: string): string[] {
  if (statSync(path).isFile()) return [''];
  const entries = readdirSync(path, { recursive: true, encoding: 'utf8' });
  return entries.filter((entry) => statSync(join(path, entry)).isFile()).sort();
}

function withRunbook(text: string, url: string | undefined): string {
  if (url === undefined) return text;
  if (!/^https?:\/\/[^\s#{}]+$/.test(url)) {
    throw new UsageError(`--runbook-url needs an http or https address without a #fragment (found: "${url}").`);
  }
  return text.replaceAll('runbook_url: docs/alerts.md', () => `runbook_url: ${url}`);
}
