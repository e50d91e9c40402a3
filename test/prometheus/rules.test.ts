import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { FAILURE_REASONS } from '../../src/support/failure-reason.js';
import { installRoot } from '../../src/support/install.js';
import { describeWith, findProgram } from '../support/system.js';
import { RULE_FILES, shipped, startAlertmanager } from './stack.js';

const read = (file) => readFileSync(join(installRoot, file), 'utf8');
const alerts = RULE_FILES.flatMap((file) => parse(shipped(file)).groups.flatMap(({ rules }) => rules)).filter(
  (rule) => rule.alert,
);

function succeeds(program, ...args) {
  const { status, stdout, stderr } = spawnSync(findProgram(program), args, { cwd: installRoot, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
}

it.each(alerts)(
  '$alert has a severity, advice, a runbook section, and tests of silence and of firing',
  ({ alert, labels, annotations }) => {
    expect(['info', 'warning', 'critical']).toContain(labels.severity);
    expect(annotations.runbook_url).toMatch(new RegExp(`#${alert.toLowerCase()}$`));
    expect(annotations.action).toMatch(/\w/);
    expect(read('docs/alerts.md')).toContain(`\n## ${alert}\n`);
    const checks = parse(read('test/prometheus/rules.yml')).tests.flatMap((test) => test.alert_rule_test ?? []);
    const fires = checks.filter(({ alertname }) => alertname === alert).map((check) => 'exp_alerts' in check);
    expect(new Set(fires)).toEqual(new Set([true, false]));
  },
);

it.each(Object.keys(FAILURE_REASONS))('the runbook explains the reason "%s"', (reason) =>
  expect(read('docs/alerts.md')).toContain(`\n| \`${reason}\` |`),
);

describeWith(['promtool', 'amtool'], 'the shipped configuration', () => {
  it('is valid for Prometheus', () => succeeds('promtool', 'check', 'config', 'prometheus/prometheus.yml'));
  it('is valid for Alertmanager', () => succeeds('amtool', 'check-config', 'prometheus/alertmanager.yml'));
  it.each(['rules', 'reporters'])('passes %s.yml', (name) =>
    succeeds('promtool', 'test', 'rules', `test/prometheus/${name}.yml`),
  );
});

describeWith(['prometheus-alertmanager'], 'Alertmanager', () => {
  it('hides the consequences of a cause, within a job', async () => {
    const url = `http://${(await startAlertmanager()).address}/api/v2/alerts`;
    const raise = async (...names) => {
      const labelled = names
        .map((name) => name.split(' '))
        .map(([alertname, severity, job_name]) => ({ labels: { alertname, severity, job_name } }));
      await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(labelled),
      });
    };
    const sent = async () => {
      const active = await (await fetch(`${url}?inhibited=false`)).json();
      return active.map(({ labels }) => [labels.alertname, labels.severity, labels.job_name].join(' ').trim()).sort();
    };

    const causes = [
      'BatchJobBroken critical c',
      'BatchJobFailing warning a',
      'BatchJobStale critical d',
      'BatchJobStale warning b',
    ];
    await raise(...causes, 'BatchJobStale warning a', 'BatchJobStale critical c', 'BatchJobStale warning d');
    await expect.poll(sent).toEqual(causes);
    await raise('BatchRunnerNotScheduling critical');
    await expect.poll(sent).toEqual([...causes.slice(0, 2), 'BatchRunnerNotScheduling critical']);
    await raise('BatchRunnerDown critical');
    await expect.poll(sent).toEqual(['BatchRunnerDown critical']);
  });
});
