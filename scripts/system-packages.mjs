// Some suites drive real servers. As root on Debian this installs them; elsewhere it says what will be skipped.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { findProgram } from '../test/support/find-program.mjs';

const NEEDS = [
  { program: 'promtool', apt: 'prometheus', suites: 'alert rules, metrics lint, dashboard, alerts end to end' },
  { program: 'amtool', apt: 'prometheus-alertmanager', suites: 'Alertmanager routing, alerts end to end' },
  { program: 'prometheus-pushgateway', apt: 'prometheus-pushgateway', suites: 'Pushgateway' },
  { program: 'initdb', apt: 'postgresql', suites: 'PostgreSQL, cluster' },
  { program: 'chromium', apt: 'chromium', suites: 'browser' },
  { program: 'docker-compose', apt: 'docker-compose', suites: 'compose' },
  { program: 'ps', apt: 'procps', suites: 'processes' },
  { program: 'git', apt: 'git', suites: 'schema registry, packaging' },
  { program: 'cron', apt: 'cron', suites: 'crontab import' },
  { program: 'faketime', apt: 'faketime', suites: 'crontab import' },
  { program: 'curl', apt: 'curl', suites: 'pings' },
  { program: 'borgmatic', apt: 'borgmatic', suites: 'pings' },
  { program: 'pgbouncer', apt: 'pgbouncer', suites: 'PgBouncer' },
];
const NO_SERVICES = '/usr/sbin/policy-rc.d';

const missing = () => NEEDS.filter(({ program }) => !findProgram(program));
const installLine = () => ['apt-get', 'install', '-y', '--no-install-recommends', ...missing().map(({ apt }) => apt)];

function install() {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const run = ([program, ...args]) => spawnSync(program, args, { env, stdio: ['ignore', 2, 2] });
  // Debian starts a server as soon as it is installed. The tests start their own, on loopback.
  const holdBack = !existsSync(NO_SERVICES);
  if (holdBack) writeFileSync(NO_SERVICES, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    run(['apt-get', 'update']);
    run(installLine());
  } finally {
    if (holdBack) rmSync(NO_SERVICES);
  }
}

if (missing().length > 0 && process.getuid?.() === 0 && existsSync('/etc/debian_version')) install();
if (missing().length > 0) {
  const strict = process.env.CI === 'true';
  console.error(strict ? 'With CI=true these suites may not be skipped:' : 'Skipping these suites:');
  for (const { program, suites } of missing()) console.error(`  ${suites} (no ${program})`);
  console.error(`To run them on Debian: sudo ${installLine().join(' ')}`);
  if (strict) process.exit(1);
}
