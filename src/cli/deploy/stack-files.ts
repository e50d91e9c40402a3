import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { installRoot } from '../../support/install.js';
import { monitoringFiles } from '../monitoring/monitoring-files.js';
import type { NewFile } from '../scaffold.js';
import { type Edit, shipped } from './shipped.js';

const KUBERNETES = 'deploy/kubernetes';
/** Where `tidemark monitoring` writes, so that it updates what the stack reads. */
const MONITORING = 'monitoring';
const HEADER = /^(#.*\n)+/;

const COMPOSE: Edit[] = [
  [
    HEADER,
    `# On one machine, with the state in SQLite:
#   docker compose up --build
# With PostgreSQL and two workers, after "npm install pg bullmq":
#   docker compose --env-file .env --env-file deploy/cluster.env up --build
`,
  ],
  [
    '  environment:\n    TIDEMARK_ENV:',
    `  # Secrets come from here, and are not in the image. Put a value that holds a $ in single quotes.
  env_file: [.env]
  environment:
    # These are the container's own, whatever .env says for this machine.
    TIDEMARK_HOST: 0.0.0.0
    TIDEMARK_PORT: '8080'
    TIDEMARK_STATE_DIR: /var/lib/tidemark
    TIDEMARK_ENV:`,
  ],
  [':-development}', ':-production}'],
  [/ +# The default is for a port.*\n/, ''],
  ['TIDEMARK_TOKEN:-tidemark', 'TIDEMARK_TOKEN:?set it in .env'],
  [
    /( +- \.\/\S+:\/project\/.*\n)+/,
    `    # The jobs are in the image, which is read-only. Keep inputs and exports under data/, or mount their folders:
    # - ./inbox:/project/inbox:ro
`,
  ],
  ['./prometheus:', `./${MONITORING}/prometheus:`],
  ['./deploy/grafana/', `./${MONITORING}/grafana/`],
];

const MANIFESTS: Record<string, Edit[]> = {
  'cron-job.yaml': [['country-count', 'your-job']],
  'prometheus-rule.yaml': [[HEADER, `# The rules of ${MONITORING}/prometheus/rules/, for the Prometheus Operator.\n`]],
};

export function composeFile(secretFiles: string[]): NewFile {
  const mounts = [...new Set(secretFiles)].map((path) => `    - './${path}:/project/${path}:ro'\n`).join('');
  const data = '    - data:/project/data\n';
  return { path: 'compose.yaml', text: shipped('compose.yaml', [...COMPOSE, [data, mounts + data]]) };
}

/** The Kubernetes manifests, and what the compose file refers to. */
export function stackFiles(): NewFile[] {
  const manifests = readdirSync(join(installRoot, KUBERNETES)).filter((file) => file.endsWith('.yaml'));
  return [
    { path: 'deploy/cluster.env', text: shipped('deploy/cluster.env') },
    ...manifests.map((file) => ({
      path: join(KUBERNETES, file),
      text: shipped(join(KUBERNETES, file), MANIFESTS[file]),
    })),
    ...monitoringFiles().map(({ path, text }) => ({ path: join(MONITORING, path), text })),
  ];
}
