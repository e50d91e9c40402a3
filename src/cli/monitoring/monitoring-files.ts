import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../support/errors.js';
import { installRoot } from '../../support/install.js';
import { quoted } from '../../support/quoted.js';
import { alertmanagerConfig } from './alertmanager-config.js';
import type { Destinations } from './destinations.js';

/** Where each part is written, and where the install has it. */
const PARTS = {
  'prometheus/prometheus.yml': 'prometheus/prometheus.yml',
  'prometheus/rules': 'prometheus/rules',
  'prometheus/alertmanager.yml': 'prometheus/alertmanager.yml',
  'prometheus/templates': 'prometheus/templates',
  grafana: 'deploy/grafana',
  'docs/alerts.md': 'docs/alerts.md',
};

export const ALERTMANAGER_CONFIG = join('prometheus', 'alertmanager.yml');

export interface MonitoringOptions {
  runbookUrl?: string;
  /** Absent: a runner is expected once it has answered. */
  expectRunner?: boolean;
  destinations?: Destinations;
}

/** What `tidemark monitoring` writes, with paths relative to its folder. */
export function monitoringFiles(options: MonitoringOptions = {}): { path: string; text: string }[] {
  const { runbookUrl, expectRunner, destinations = {} } = options;
  return Object.entries(PARTS).flatMap(([to, from]) =>
    filesIn(join(installRoot, from)).map((file) => {
      const [path, shipped] = [join(to, file), readFileSync(join(installRoot, from, file), 'utf8')];
      if (path === ALERTMANAGER_CONFIG) return { path, text: alertmanagerConfig(shipped, destinations) };
      return { path, text: withRunner(withRunbook(shipped, runbookUrl), expectRunner) };
    }),
  );
}

/** Paths relative to a folder. For a file, the one empty path. */
function filesIn(path: string): string[] {
  if (statSync(path).isFile()) return [''];
  const entries = readdirSync(path, { recursive: true, encoding: 'utf8' });
  return entries.filter((entry) => statSync(join(path, entry)).isFile()).sort();
}

function withRunbook(text: string, url: string | undefined): string {
  if (url === undefined) return text;
  if (!/^https?:\/\/[^\s#{}\p{Cc}]+$/u.test(url)) {
    throw new UsageError(`--runbook-url needs an http or https address without a #fragment (found: ${quoted(url)}).`);
  }
  return text.replace(/^( +runbook_url: ).+(#\w+)'?$/gm, (_, key, section) => key + url + section);
}

function withRunner(text: string, isExpected: boolean | undefined): string {
  if (isExpected === undefined) return text;
  return text.replace(/(?<=record: tidemark:runner_expected\s+expr: ).+/, isExpected ? 'vector(1)' : 'vector(0) > 0');
}
