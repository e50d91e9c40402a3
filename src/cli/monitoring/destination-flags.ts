import { posix } from 'node:path';
import type { Command } from 'commander';
import { parseHttpUrl } from '../../metrics/http-service.js';
import { isLoopback } from '../../server/access/loopback.js';
import { UsageError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import { type Destinations, isAddress, type Smtp, splitAddresses } from './destinations.js';
import { type SecretPlace, secretFile } from './secret-file.js';

export interface DestinationFlags {
  slackUrlFile?: string;
  slackChannel?: string;
  email?: string[];
  smtp?: string;
  smtpFrom?: string;
  smtpUser?: string;
  smtpPasswordFile?: string;
  smtpPlain?: boolean;
  webhook?: string;
  webhookUrlFile?: string;
  webhookTokenFile?: string;
  secretsAt?: string;
}

/** A flag, and those of which it needs one. */
const NEEDS: [keyof DestinationFlags, ...(keyof DestinationFlags)[]][] = [
  ['slackChannel', 'slackUrlFile'],
  ['email', 'smtp'],
  ['smtpFrom', 'smtp'],
  ['smtpUser', 'smtp'],
  ['smtpPlain', 'smtp'],
  ['smtp', 'smtpFrom'],
  ['smtpUser', 'smtpPasswordFile'],
  ['smtpPasswordFile', 'smtpUser'],
  ['webhookTokenFile', 'webhook', 'webhookUrlFile'],
];

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Commander would keep the last of two, and a destination would be lost without a word. */
function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new UsageError('Each destination can be given once. Add a second one to alertmanager.yml by hand.');
}

export function addDestinationFlags(command: Command): Command {
  const addresses = (list: string, earlier: string[] = []): string[] => [...earlier, ...splitAddresses(list)];
  return command
    .optionsGroup('Destinations:')
    .option('--slack-url-file <file>', "a file that holds the address of Slack's incoming webhook", once)
    .option('--slack-channel <name>', "another channel than the webhook's own, where Slack allows it", once)
    .option('--email <addresses>', 'who is mailed every alert, separated by commas', addresses)
    .option('--smtp <host:port>', 'the mail server, for --email and for jobs with the label mailto', once)
    .option('--smtp-from <address>', 'the sender of the mail')
    .option('--smtp-user <name>', 'who signs in to the mail server')
    .option('--smtp-password-file <file>', "a file that holds that user's password")
    .option('--smtp-plain', 'send mail without TLS')
    .option('--webhook <url>', "an address that is sent Alertmanager's JSON", once)
    .option('--webhook-url-file <file>', 'a file that holds that address, if it is secret (Alertmanager 0.26)', once)
    .option('--webhook-token-file <file>', 'a file that holds its bearer token')
    .option('--secrets-at <folder>', 'where Alertmanager sees those files, if it runs in a container');
}

export function destinationsOf(flags: DestinationFlags, warn: SecretPlace['warn']): Destinations {
  for (const [key, value] of Object.entries(flags)) if (value === '') throw new UsageError(`${flagOf(key)} is empty.`);
  for (const [key, ...needed] of NEEDS) {
    if (flags[key] === undefined || needed.some((other) => flags[other] !== undefined)) continue;
    throw new UsageError(`${flagOf(key)} needs ${needed.map(flagOf).join(' or ')}.`);
  }
  const { slackUrlFile, slackChannel, email, secretsAt } = flags;
  if (secretsAt !== undefined && !posix.isAbsolute(secretsAt)) {
    throw new UsageError('--secrets-at needs an absolute path, such as /etc/alertmanager/secrets.');
  }
  const place = { secretsAt, warn };
  const urlFile = slackUrlFile && secretFile('--slack-url-file', slackUrlFile, 'address', place);
  return {
    slack: urlFile ? { urlFile, channel: slackChannel } : undefined,
    webhook: webhookOf(flags, place),
    smtp: smtpOf(flags, place),
    email: email?.map((entry) => address('--email', entry)),
  };
}

function address(flag: string, entry: string): string {
  if (isAddress(entry)) return entry;
  throw new UsageError(`${flag} needs a full address, such as ops@example.org (found: ${quoted(entry)}).`);
}

function smtpOf(flags: DestinationFlags, place: SecretPlace): Smtp | undefined {
  const { smtp: server, smtpFrom = '', smtpUser: user, smtpPasswordFile, smtpPlain } = flags;
  if (server === undefined) return undefined;
  const [, host, port] = /^([\w.-]+|\[[\da-f:]+\]):([1-9]\d{0,4})$/i.exec(server) ?? [];
  if (!host || Number(port) > 65_535)
    throw new UsageError('--smtp needs a host and a port, such as mail.example.org:587.');
  if (smtpPlain && user && !isLoopback(host)) {
    throw new UsageError('Alertmanager sends no password without TLS. Leave out --smtp-plain, or --smtp-user.');
  }
  // Port 465 speaks TLS from the start, and so does not offer to switch to it.
  const requireTls = !smtpPlain && port !== '465' && !isLoopback(host);
  const passwordFile = smtpPasswordFile && secretFile('--smtp-password-file', smtpPasswordFile, 'password', place);
  return { server, from: address('--smtp-from', smtpFrom), requireTls, user, passwordFile };
}

function webhookOf(flags: DestinationFlags, place: SecretPlace): Destinations['webhook'] {
  const { webhook, webhookUrlFile, webhookTokenFile } = flags;
  if (webhook && webhookUrlFile) throw new UsageError('Give --webhook or --webhook-url-file, not both.');
  const tokenFile = webhookTokenFile && secretFile('--webhook-token-file', webhookTokenFile, 'token', place);
  if (webhookUrlFile) return { urlFile: secretFile('--webhook-url-file', webhookUrlFile, 'address', place), tokenFile };
  if (!webhook) return undefined;
  const url = parseHttpUrl(webhook, '--webhook needs an http or https address.');
  if (url.password) throw new UsageError('--webhook would write its password into the config. Use --webhook-url-file.');
  return { url: url.href, tokenFile };
}
