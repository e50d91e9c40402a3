import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { installRoot } from '../../src/support/install.js';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith, freePort } from '../support/system.js';
import { startSlack, startSmtp, startWebhook } from './destinations.js';
import { startAlertmanager, startAlertmanagerFrom, startPrometheus, startPushgateway } from './stack.js';

const MARKUP = '<!channel> <a href="x">*&amp;{{ . }}';
const IN_SLACK = '&lt;!channel&gt; &lt;a href="x"&gt;*&amp;amp;{{ . }}';
const IN_HTML = '&lt;!channel&gt; &lt;a href=&#34;x&#34;&gt;*&amp;amp;{{ . }}';

const ORDERS = `
  import { existsSync } from 'node:fs';
  import { defineJob, secret } from 'tidemark';
  export default defineJob({
    name: 'orders',
    labels: { mailto: 'ana@example.test, Bo <bo@example.test>', service: ${JSON.stringify(MARKUP)} },
    run: async () => {
      if (existsSync('locked')) secret('UNSET').value;
      if (existsSync('broken')) throw new Error('card 4111 was refused');
    },
  });`;

/** A project, what `tidemark monitoring` writes for it, and an Alertmanager that sends to three mocks. */
async function startDestinations(change = undefined) {
  const [slack, webhook, smtp] = await Promise.all([
    startSlack(),
    startWebhook('t0ken-secret'),
    startSmtp('pa55-secret'),
  ]);
  const secrets = { slack: `${slack.url}\n`, token: 't0ken-secret\n', password: 'pa55-secret' };
  const root = scratch({ 'jobs/orders.ts': ORDERS, ...secrets });
  const flags = `--slack-url-file slack --webhook ${webhook.url} --webhook-token-file token --email ops@example.test
    --smtp ${smtp.address} --smtp-from tidemark@example.test --smtp-user me --smtp-password-file password`;
  expect((await tidemark(root, ['monitoring', ...flags.split(/\s+/)])).code).toBe(0);
  const folder = join(root, 'monitoring/prometheus');
  expect(readFileSync(join(folder, 'alertmanager.yml'), 'utf8')).not.toContain('-secret');
  return { root, folder, slack, webhook, smtp, alertmanager: await startAlertmanagerFrom(folder, change) };
}

/** Scrapes the runner as the Prometheus Operator does for the shipped ServiceMonitor. */
function scrapeLikeTheOperator(folder) {
  const monitor = parse(readFileSync(join(installRoot, 'deploy/kubernetes/service-monitor.yaml'), 'utf8'));
  const config = parse(readFileSync(join(folder, 'prometheus.yml'), 'utf8'));
  config.scrape_configs[0].honor_labels = monitor.spec.endpoints[0].honorLabels ?? false;
  config.scrape_configs[0].static_configs[0].labels = { service: 'tidemark', namespace: 'batch', pod: 'tidemark-1' };
  writeFiles(folder, { 'prometheus.yml': stringify(config).replace(/(?<=- )\w+:\d+$/gm, "'$&'") });
}

describeWith(['prometheus', 'prometheus-alertmanager', 'prometheus-pushgateway'], 'an alert', () => {
  it('reaches Slack, mail and a webhook with its reason and working links, and ends only when it is mended', async () => {
    const { root, folder, slack, webhook, smtp, alertmanager } = await startDestinations();
    const runner = await startServe(root, [], { TIDEMARK_TOKEN: 'sesame' });
    const ask = (path, method = 'GET') => fetch(path, { method, headers: { authorization: 'Bearer sesame' } });
    const run = () => ask(`${runner.url}/api/v1/jobs/orders/runs`, 'POST');
    scrapeLikeTheOperator(folder);
    const prometheus = await startPrometheus({ tidemark: new URL(runner.url).host, alertmanager }, folder);
    const told = (title) => ({
      post: slack.posts.find((post) => post.title === title),
      mails: smtp.mails.filter(({ subject }) => subject === title).sort((a, b) => a.to.localeCompare(b.to)),
    });
    const toEveryone = {
      post: expect.anything(),
      mails: [{ to: 'ana@example.test,bo@example.test' }, { to: 'ops@example.test' }],
    };

    writeFiles(root, { broken: '' });
    await run();
    await expect.poll(() => told('[Warning] Job orders is failing.')).toMatchObject(toEveryone);
    const { post, mails } = told('[Warning] Job orders is failing.');
    const [runUrl, runbook] = [`${runner.url}/runs/1`, `${runner.url}/runbook#batchjobfailing`];
    const ended = (await (await ask(`${runner.url}/api/v1/runs/1`)).json()).endedAt;
    for (const body of [post.text, mails[0].text, mails[0].html]) {
      expect(body).toContain('orders has failed once. Why: its code threw an error.');
      expect(body).toMatch(new RegExp(`Since:? ${ended.slice(0, 16).replace('T', ' ')} UTC`));
      for (const link of [runUrl, runbook]) expect(body).toContain(link);
      expect(body).not.toContain('4111');
    }
    expect(post).toMatchObject({ title_link: runUrl, color: 'warning', mrkdwn_in: ['pretext'] });
    expect(post.text).toContain(`service: ${IN_SLACK}`);
    expect(mails[0].text).toContain(`service: ${MARKUP}`);
    expect(mails[0].html).toContain(`service: ${IN_HTML}`);
    expect(await (await ask(runUrl)).text()).toContain('card 4111 was refused');
    expect(await (await fetch(runbook)).text()).toContain('id="batchjobfailing"');

    writeFiles(root, { locked: '' });
    await run();
    const active = async () => (await prometheus.api('alerts')).alerts;
    const [{ activeAt }] = await active();
    const changed = {
      run_url: `${runner.url}/runs/2`,
      description: expect.stringMatching(/2 times .* Why: a secret that it needs is not set/),
    };
    await expect.poll(active).toMatchObject([{ activeAt, annotations: changed }]);
    const ours = () => webhook.alerts.filter(({ labels }) => labels.job_name === 'orders');
    expect(ours()).toMatchObject([{ status: 'firing', labels: { service: MARKUP, namespace: 'batch' } }]);

    for (const file of ['broken', 'locked']) rmSync(join(root, file));
    await run();
    await expect.poll(() => told('[Resolved] Job orders is failing.')).toMatchObject(toEveryone);
    expect(told('[Resolved] Job orders is failing.').post).toMatchObject({
      color: 'good',
      text: expect.stringMatching(/^The alert lasted/),
    });
    await expect.poll(() => ours().map(({ status }) => status)).toEqual(['firing', 'resolved']);
  });

  it('of "tidemark test-alert" is sent at once, and is said to be delivered only where it was', async () => {
    const shippedWaits = ({ route }) => Object.assign(route, { group_wait: '30s', group_interval: '5m' });
    const { root, slack, webhook, smtp, alertmanager } = await startDestinations(shippedWaits);
    const send = (...flags) => tidemark(root, ['test-alert', '--alertmanager', `http://${alertmanager}`, ...flags]);

    expect(await send('--job', 'orders', '--wait', '25s')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(
        /to: mailto, default\n {2}email: delivered.\n {2}slack: delivered.\n {2}webhook: delivered.\n$/,
      ),
    });
    expect(slack.posts).toMatchObject([{ title: '[Warning] This is a test alert for job orders.' }]);
    expect([smtp.mails.length, webhook.alerts.length]).toEqual([2, 1]);

    slack.revoked = true;
    expect(await send('--job', 'orders', '--label', 'mailto=gone@nowhere.test')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/email: NOT delivered\. .*slack: NOT delivered\. .*webhook: delivered/s),
    });
  });

  it('has the same words, as text, for receivers that are added to the shipped config by hand', async () => {
    const [slack, smtp] = await Promise.all([startSlack(), startSmtp('pw')]);
    const sender = { smarthost: smtp.address, require_tls: false, auth_username: 'me', auth_password: 'pw' };
    const { address } = await startAlertmanager({
      slack_configs: [{ api_url: slack.url }],
      email_configs: [{ to: 'ops@example.test', from: 'tidemark@example.test', ...sender }],
    });
    const alert = (severity) => ({
      labels: { alertname: 'BatchJobStatDrift', job_name: MARKUP, severity },
      annotations: {
        summary: `${severity} ${MARKUP}`,
        description: `${MARKUP}.mean`,
        page_url: `http://runner/${MARKUP}|`,
      },
    });
    const body = JSON.stringify([alert('info'), alert('critical'), alert('warning')]);
    await fetch(`http://${address}/api/v2/alerts`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });

    await expect.poll(() => slack.posts.at(-1)?.title).toBe(`[Critical] critical ${IN_SLACK} (3 alerts)`);
    const { text } = slack.posts.at(-1);
    expect(text).toContain(`${IN_SLACK}.mean`);
    expect(text.replace(/<http:[^<>|]+\|(Open the job|Silence)>/g, '')).not.toMatch(/[<>]/);
    await expect
      .poll(() => smtp.mails.map(({ subject }) => subject))
      .toContain(`[Critical] critical ${MARKUP} (3 alerts)`);
    expect(smtp.mails[0].html).toContain(`${IN_HTML}.mean`);
    expect(smtp.mails[0].html).not.toMatch(/<!channel>|<a href="x">/);
  });

  it("comes for a job that pushes its last success by itself, with the docs' recipe and no runner", async () => {
    const docs = readFileSync(join(installRoot, 'docs/monitoring.md'), 'utf8');
    const [push, rules] = [/^echo "(job_last_success_unixtime) .* \S+:9091(\S+)$/m, /```yaml\n(groups:[^`]+)```/].map(
      (each) => each.exec(docs),
    );
    const root = scratch();
    await tidemark(root, ['monitoring']);
    writeFiles(root, { 'monitoring/prometheus/rules/my-jobs.yml': rules[1] });
    const [pushgateway, { address, heard }] = await Promise.all([startPushgateway(), startAlertmanager()]);
    const succeed = (hoursAgo) =>
      fetch(`http://${pushgateway}${push[2]}`, {
        method: 'POST',
        body: `${push[1]} ${Date.now() / 1000 - hoursAgo * 3600}\n`,
      });

    await succeed(27);
    const addresses = { pushgateway, alertmanager: address, tidemark: `127.0.0.1:${await freePort()}` };
    await startPrometheus(addresses, join(root, 'monitoring/prometheus'));
    const stale = () => heard.filter(({ labels }) => labels.alertname === 'BatchJobStale');
    await expect.poll(stale).toMatchObject([{ labels: { job_name: 'backup', team: 'ops', severity: 'warning' } }]);
    expect(stale()[0].annotations.description).toMatch(
      /^A success of backup was due 1h .* The last one was 1d 3h .* Why: it has pushed no success in time\.$/,
    );
    await succeed(0);
    await expect.poll(() => stale().map(({ status }) => status)).toEqual(['firing', 'resolved']);
  });
});
