import { cronDialect } from '../../src/cli/crontab/cron-dialect.js';
import { planImport } from '../../src/cli/crontab/plan-import.js';
import { SUPERCRONIC } from '../../src/cli/crontab/supercronic-dialect.js';

const HOMES = {
  ann: '/home/ann',
  root: '/root',
  'www-data': '/var/www',
  backup: '/var/backups',
  nobody: '/nonexistent',
};

const MACHINE = {
  user: 'ann',
  timezone: 'Europe/Berlin',
  now: Date.UTC(2026, 0, 1),
  sessionVariables: new Map(),
  homeOf: (user) => HOMES[user],
  exists: (path) => /^\/(home|root|var|srv)/.test(path),
};

const DIALECTS = { own: cronDialect(false), system: cronDialect(true), supercronic: SUPERCRONIC };

/** Plans an import on a made-up machine. `jobs` holds what the files' code defines. */
export function plan(text, { dialect = 'own', machine = {}, existing = {} } = {}) {
  const project = { jobNames: new Set(), imported: [], variables: new Map(), concurrency: 4, ...existing };
  const planned = planImport(Buffer.from(text), DIALECTS[dialect], { ...MACHINE, ...machine }, project);
  const secret = (name) => ({ secret: name, value: planned.secrets.get(name) });
  const defined = ({ code }) =>
    new Function('defineJob', 'secret', code.replace(/^import .*/, '').replace(/^export default/m, 'return'))(
      (job) => job,
      secret,
    );
  return {
    jobs: planned.jobs.map(defined),
    lines: planned.jobs.map(({ line }) => line),
    code: planned.jobs.map(({ code }) => code).join('\n'),
    secrets: Object.fromEntries(planned.secrets),
    leftOut: planned.findings.flatMap(({ line, leftOut }) => (leftOut ? line : [])),
    said: (line) => planned.findings.flatMap((each) => (each.line === line ? each.text : [])).join('\n'),
  };
}
