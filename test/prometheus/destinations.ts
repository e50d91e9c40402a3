import { json } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { listenWith } from '../support/listener.js';

/** Stands for Slack's incoming webhook at `url`. It refuses any other path, and everything once it is `revoked`. */
export async function startSlack() {
  const slack = { posts: [], revoked: false, url: '' };
  const path = '/services/T0/B0/sl4ck-secret';
  const address = await listenWith(async (request, response) => {
    if (slack.revoked || request.url !== path) return response.writeHead(403).end('invalid_token');
    slack.posts.push(...(await json(request)).attachments);
    response.end('ok');
  });
  return Object.assign(slack, { url: address + path });
}

export async function startWebhook(token) {
  const alerts = [];
  const url = await listenWith(async (request, response) => {
    if (request.headers.authorization !== `Bearer ${token}`) return response.writeHead(401).end();
    alerts.push(...(await json(request)).alerts);
    response.end();
  });
  return { url, alerts };
}

/** A mail server on loopback that wants a password, and knows nobody at nowhere.test. */
export async function startSmtp(password) {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: (given, _, done) => done(given.password === password ? null : new Error('No'), { user: given.username }),
    onRcptTo: ({ address }, _, done) => done(address.endsWith('@nowhere.test') ? new Error('No such user') : null),
    onData: async (stream, { envelope }, done) => {
      const { subject, text, html } = await simpleParser(stream);
      mails.push({ to: envelope.rcptTo.map(({ address }) => address).join(), subject, text, html });
      done();
    },
  });
  // A client that is killed resets its connection.
  server.on('error', () => {});
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return { address: `127.0.0.1:${server.server.address().port}`, mails };
}
