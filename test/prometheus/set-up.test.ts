import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { Alertmanager } from '../../src/cli/monitoring/alertmanager.js';
import { destinationsOf } from '../../src/cli/monitoring/destination-flags.js';
import { monitoringFiles } from '../../src/cli/monitoring/monitoring-files.js';
import { deliveryOf, sendTestAlert } from '../../src/cli/monitoring/send-test-alert.js';
import { whoIsUnheard } from '../../src/cli/monitoring/unheard.js';
import { systemClock } from '../../src/support/clock.js';
import { scratch, tidemark } from '../support/cli.js';
import { listenWith } from '../support/listener.js';
import { manifestOf } from '../support/manifest.js';
import { describeWith } from '../support/system.js';
import { startAlertmanager } from './stack.js';

const MAIL = { smtp: 'mail.example.test:587', smtpFrom: 'tidemark@example.test' };
const fileWith = (text) => join(scratch({ secret: text }), 'secret');
const written = (name, options) => parse(monitoringFiles(options).find(({ path }) => path.endsWith(name)).text);

describe('tidemark monitoring', () => {
  it('says which jobs will not be mailed about without an SMTP server, and writes nothing for a wrong flag', async () => {
    const job =
      "export default defineJob({ name: 'backup', labels: { mailto: 'ana@example.test' }, command: ['true'] });";
    const root = scratch({ 'jobs/backup.ts': `import { defineJob } from 'tidemark'; ${job}` });
    expect((await tidemark(root, ['monitoring', '--email', 'ops@example.test'])).code).toBe(2);
    expect(existsSync(join(root, 'monitoring'))).toBe(false);
    expect(await tidemark(root, ['monitoring', '--webhook', 'http://127.0.0.1:9/hook'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('The label mailto is on 1 job (backup), but no SMTP server was given'),
    });
    expect(readFileSync(join(root, 'monitoring/prometheus/alertmanager.yml'), 'utf8')).toContain('127.0.0.1:9/hook');
  });

  it('warns of an owner who has no address, and of alerts that have no owner', () => {
    const jobs = [manifestOf('backup', { labels: { mailto: 'ana@example.test, root' } })];
    expect(whoIsUnheard(destinationsOf(MAIL), jobs)).toEqual([
      expect.stringContaining('nobody is told when the runner is down'),
      expect.stringContaining('Job "backup" cannot be mailed about: "root"'),
    ]);
  });

  it.each([
    [{ email: ['ops@example.test'] }, '--email needs --smtp.'],
    [{ smtp: 'mail.example.test:587' }, '--smtp needs --smtp-from.'],
    [{ ...MAIL, smtp: 'mail.example.test' }, '--smtp needs a host and a port'],
    [{ ...MAIL, email: ['root'] }, '--email needs a full address'],
    [{ ...MAIL, smtpUser: 'me' }, '--smtp-user needs --smtp-password-file.'],
    [{ ...MAIL, smtpUser: 'me', smtpPasswordFile: '/secret', smtpPlain: true }, 'sends no password without TLS'],
    [{ slackUrlFile: '' }, '--slack-url-file is empty.'],
    [
      { slackUrlFile: 'https://slack.test/hunter2' },
      /^--slack-url-file needs a file that holds the address, not the address.$/,
    ],
    [{ webhook: 'http://hook.test', webhookTokenFile: 'hunter2' }, /^(?!.*hunter2)--webhook-token-file names no file/],
    [{ webhook: 'http://me:hunter2@hook.test' }, /^(?!.*hunter2)--webhook would write its password/],
    [{ webhook: 'hook.test' }, '--webhook needs an http or https address'],
  ])('refuses %j', (flags, message) => expect(() => destinationsOf(flags, () => {})).toThrow(message));

  it.each([
    ['slackUrlFile', '\n', 'is empty'],
    ['slackUrlFile', 'SLACK_URL=https://slack.test/x', 'does not hold an http or https address'],
    ['slackUrlFile', '\ufeffhttps://slack.test/x', 'byte order mark'],
    ['slackUrlFile', 'https://slack.test/x\nhttps://slack.test/y', 'has several lines'],
    ['smtpPasswordFile', 'hunter2\n', 'ends in a line end'],
  ])('refuses a %s that holds %j', (flag, text, message) => {
    const flags = { ...MAIL, smtpUser: 'me', smtpPasswordFile: fileWith('hunter2'), [flag]: fileWith(text) };
    expect(() => destinationsOf(flags, () => {})).toThrow(message);
  });

  it('names a secret where a container sees it', () => {
    const destinations = destinationsOf({ webhookUrlFile: fileWith('https://hook.test/x'), secretsAt: '/run/secrets' });
    const [receiver] = written('alertmanager.yml', { destinations }).receivers;
    expect(receiver.webhook_configs).toEqual([{ url_file: '/run/secrets/secret', send_resolved: true }]);
  });

  it.each([
    [MAIL, true],
    [{ ...MAIL, smtpPlain: true }, false],
    [{ ...MAIL, smtp: 'mail.example.test:465' }, false],
    [{ ...MAIL, smtp: 'localhost:25' }, false],
  ])('with %j, has STARTTLS required: %s', (flags, required) => {
    const { receivers } = written('alertmanager.yml', { destinations: destinationsOf(flags) });
    expect(receivers.at(-1).email_configs[0].require_tls).toBe(required);
  });

  it('gives every alert the runbook that it is told of, and settles whether a runner is expected', () => {
    const options = { runbookUrl: 'https://wiki.example.test/$1', expectRunner: false };
    const rules = ['jobs.yml', 'runner.yml'].flatMap((name) => written(name, options).groups[0].rules);
    for (const { alert, annotations } of rules.filter((rule) => rule.alert)) {
      expect(annotations.runbook_url).toBe(`https://wiki.example.test/$1#${alert.toLowerCase()}`);
    }
    expect(rules[0]).toEqual({ record: 'tidemark:runner_expected', expr: 'vector(0) > 0' });
  });
});

it.each([
  [{ begun: 0, attempts: 1, failedAttempts: 0, lost: 0 }, 'waiting'],
  [{ begun: 1, attempts: 3, failedAttempts: 2, lost: 0 }, 'delivered'],
  [{ begun: 1, attempts: 4, failedAttempts: 4, lost: 0 }, 'failed'],
  [{ begun: 2, attempts: 1, failedAttempts: 0, lost: 0 }, 'waiting'],
  [{ begun: 2, attempts: 2, failedAttempts: 1, lost: 1 }, 'unclear'],
])('one message whose counters moved by %j is %s', (counts, delivery) => expect(deliveryOf(counts, 1)).toBe(delivery));

describeWith(['prometheus-alertmanager'], 'a test alert is not called delivered', () => {
  const send = (address, labels = {}) =>
    sendTestAlert(
      new Alertmanager(address),
      { labels: { alertname: 'TidemarkTest', ...labels }, annotations: {} },
      { clock: systemClock, waitMs: 600 },
    );

  it('by a server that is no Alertmanager', async () => {
    const address = await listenWith((_, response) => response.end('{}'));
    await expect(send(address)).rejects.toThrow(`No Alertmanager answers at ${address}: it answered 200 with "{}"`);
  });

  it('if its receiver has no destination', async () => {
    const { address } = await startAlertmanager({ webhook_configs: [] });
    await expect(send(`http://${address}`)).rejects.toThrow('its receiver "default" has no destination');
  });

  it('if the destination never answers, or a silence matches it', async () => {
    const { address } = await startAlertmanager({ webhook_configs: [{ url: await listenWith(() => {}) }] });
    expect((await send(`http://${address}`)).deliveries).toEqual(new Map([['webhook', 'waiting']]));

    const times = { startsAt: new Date(), endsAt: new Date(Date.now() + 600_000) };
    const matchers = [{ name: 'team', value: 'billing', isRegex: false }];
    await fetch(`http://${address}/api/v2/silences`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ matchers, ...times, createdBy: 'test', comment: 'test' }),
    });
    await expect(send(`http://${address}`, { team: 'billing' })).rejects.toThrow(/the silence \S+ matches it/);
  });
});
