import { parseDocument } from 'yaml';
import { type Destinations, hearsAll, type Smtp } from './destinations.js';

const template = (name: string): string => `{{ template "tidemark.${name}" . }}`;

/** Alertmanager reads most fields of a receiver as templates. */
const literal = (text: string): string => text.replaceAll('{{', '{{ "{{" }}');

/** The shipped config, with receivers and routes for the destinations. */
export function alertmanagerConfig(shipped: string, destinations: Destinations): string {
  const { slack, webhook, smtp, email } = destinations;
  if (!smtp && !hearsAll(destinations)) return shipped;
  const config = parseDocument(shipped);
  const everyone = email?.join(', ');
  const receivers: object[] = [
    {
      name: 'default',
      slack_configs: slack && [slackConfig(slack)],
      email_configs: smtp && everyone && [emailConfig(smtp, literal(everyone))],
      webhook_configs: webhook && [webhookConfig(webhook)],
    },
  ];
  if (smtp) {
    receivers.push({ name: 'mailto', email_configs: [emailConfig(smtp, '{{ .CommonLabels.mailto }}')] });
    // Those who get every alert need no second copy.
    const matchers = ['mailto != ""', ...new Set([...(email ?? []), everyone ?? []].flat().map(isNot))];
    const toOwners = {
      matchers,
      receiver: 'mailto',
      group_by: ['job_name', 'mailto', 'tidemark_test'],
      continue: true,
    };
    config.setIn(['route', 'routes'], config.createNode([toOwners, { receiver: 'default' }]));
  }
  config.set('receivers', config.createNode(receivers));
  // Alertmanager reads YAML 1.1, where a bare "no" is false.
  config.setSchema('1.1');
  return config.toString({ lineWidth: 0, flowCollectionPadding: false, directives: false, singleQuote: true });
}

const isNot = (address: string): string => `mailto != ${JSON.stringify(address)}`;

function slackConfig({ urlFile, channel }: NonNullable<Destinations['slack']>): object {
  return {
    api_url_file: urlFile,
    channel: channel && literal(channel),
    send_resolved: true,
    username: 'Tidemark',
    title: template('slack.title'),
    title_link: template('slack.link'),
    fallback: template('slack.title'),
    color: template('slack.color'),
    text: template('slack.text'),
    // Not "text", where a name with * or _ in it would lose them. An empty list would mean every field.
    mrkdwn_in: ['pretext'],
  };
}

function emailConfig({ server, from, requireTls, user, passwordFile }: Smtp, to: string): object {
  return {
    to,
    from: literal(from),
    smarthost: server,
    require_tls: requireTls,
    auth_username: user,
    auth_password_file: passwordFile,
    send_resolved: true,
    headers: { Subject: template('email.subject') },
    text: template('email.text'),
    html: template('email.html'),
  };
}

function webhookConfig({ url, urlFile, tokenFile }: NonNullable<Destinations['webhook']>): object {
  return {
    url,
    url_file: urlFile,
    send_resolved: true,
    http_config: tokenFile && { authorization: { credentials_file: tokenFile } },
  };
}
