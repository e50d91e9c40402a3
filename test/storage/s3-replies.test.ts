import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { scratch } from '../support/cli.js';
import { storageAt } from './servers.js';

const KEY = 's3://bucket/in/a.csv';
const ONCE = { AWS_MAX_ATTEMPTS: '1' };
const OBJECT = { etag: '"1"', 'last-modified': new Date(0).toUTCString() };
const PAGE = '<!doctype html><html><body><p>Sign in</p></body></html>';
const content = randomBytes(20_000);
const local = (bytes) => join(scratch({ file: bytes }), 'file');
const read = async (storage) => buffer(await storage.read(KEY));
const reply = (status, headers, body) => (request, answer) =>
  request.resume().on('end', () => answer.writeHead(status, { 'content-length': body.length, ...headers }).end(body));

const CALLS = {
  list: (storage) => storage.list('s3://bucket/in'),
  stat: (storage) => storage.stat(KEY),
  read,
  put: (storage) => storage.put(local('rows'), KEY),
  'put in parts': (storage) => storage.put(local(Buffer.alloc(9 * 2 ** 20)), KEY),
  remove: (storage) => storage.remove(KEY),
};
const outcomes = async (storage) => {
  const calls = Object.entries(CALLS).map(async ([name, call]) => [
    name,
    await call(storage).then(() => 'believed', String),
  ]);
  return Object.fromEntries(await Promise.all(calls));
};
const allWith = (text) => Object.fromEntries(Object.keys(CALLS).map((name) => [name, expect.stringContaining(text)]));

describe('an endpoint that is not S3', () => {
  it.each([
    ['a page', reply(200, { 'content-type': 'text/html' }, PAGE)],
    ['a page with an ETag and a date', reply(200, { 'content-type': 'text/html', ...OBJECT }, PAGE)],
    ['JSON', reply(200, { 'content-type': 'application/json', etag: 'W/"1"' }, '{"ok":true}')],
    ['nothing', reply(200, {}, '')],
    ['a redirect', reply(302, { location: '/sign-in' }, '')],
    ['a 404 page', reply(404, { 'content-type': 'text/html' }, PAGE)],
    ['a bare 404', reply(404, {}, '')],
  ])('is named by every call when it answers with %s', async (_, handle) => {
    const storage = await storageAt(handle, ONCE);
    expect(await outcomes(storage)).toEqual(allWith(`not an answer of S3's (at ${storage.endpoint})`));
  });

  it("is asked again after a gateway's error page", async () => {
    const answers = [reply(502, { 'content-type': 'text/html' }, PAGE), reply(204, {}, '')];
    await CALLS.remove(await storageAt((request, answer) => answers.shift()(request, answer)));
    expect(answers).toEqual([]);
  });

  it("is not believed at an upload's last step, and the file is kept", async () => {
    const storage = await storageAt((request, answer) => {
      const started = '<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>';
      const body = request.method === 'PUT' ? '' : /\?uploads/.test(request.url) ? started : PAGE;
      reply(200, OBJECT, body)(request, answer);
    });
    const file = local(Buffer.alloc(9 * 2 ** 20));
    await expect(storage.put(file, KEY)).rejects.toThrow("not an answer of S3's");
    expect(existsSync(file)).toBe(true);
  });

  it("is told from a server's own refusal", async () => {
    const storage = await storageAt(reply(403, {}, '<Error><Code>AccessDenied</Code><Message>No</Message></Error>'));
    await expect(storage.stat(KEY)).rejects.toMatchObject({
      code: 'EACCES',
      message: expect.stringContaining('403, No'),
    });
  });

  it("is told from a server's own word that a key is missing", async () => {
    const storage = await storageAt(reply(404, {}, '<Error><Code>NoSuchKey</Code><Message>None</Message></Error>'));
    expect(await storage.stat(KEY)).toBeNull();
    await storage.remove(KEY);
  });
});

describe('a listing', () => {
  const page = (keys, rest) =>
    `<ListBucketResult>${rest}${keys.map((key) => `<Contents><Key>${key}</Key></Contents>`).join('')}</ListBucketResult>`;
  const [LAST, MORE] = [false, true].map((more) => `<IsTruncated>${more}</IsTruncated>`);
  const token = (name) => `${MORE}<NextContinuationToken>${name}</NextContinuationToken>`;

  it.each([
    ['is cut short', page(['in/a'], MORE)],
    ['never ends', page(['in/a'], token('same'))],
    ['another folder', page(['out/a'], LAST)],
    ["not an answer of S3's", page(['in/a'], LAST).replace('</ListBucketResult>', '')],
  ])('is refused: %s', async (cause, body) => {
    const storage = await storageAt(reply(200, {}, body));
    await expect(CALLS.list(storage)).rejects.toThrow(new RegExp(`${cause}.*${storage.endpoint}`));
  });

  it('goes past an empty page, and gives a repeated key once', async () => {
    const pages = [page(['in/a'], token(1)), page([], token(2)), page(['in/a', 'in/b'], LAST)];
    const storage = await storageAt((request, answer) => reply(200, {}, pages.shift())(request, answer));
    expect((await CALLS.list(storage)).map(({ path }) => path)).toEqual(['a', 'b']);
  });
});

describe('a download', () => {
  const checksum = { 'x-amz-checksum-sha256': createHash('sha256').update(content).digest('base64') };
  const spoiled = Buffer.concat([content.subarray(0, -1), Buffer.from([~content.at(-1)])]);

  /** `plan` tells for each request where the answer starts, if not where asked, and after how many bytes it is cut. */
  async function serving(bytes, plan, env) {
    const asked = [];
    const storage = await storageAt(({ headers }, answer) => {
      const from = Number(headers.range?.match(/\d+/)[0] ?? 0);
      const { start = from, end = bytes.length, cutAfter } = plan(asked.push(from), from);
      const range = (start > 0 || end < bytes.length) && {
        'content-range': `bytes ${start}-${end - 1}/${bytes.length}`,
      };
      answer.writeHead(range ? 206 : 200, { ...OBJECT, ...checksum, ...range, 'content-length': end - start });
      if (cutAfter === undefined || start + cutAfter >= end) return answer.end(bytes.subarray(start, end));
      answer.flushHeaders();
      // A reader loses what it has not yet taken when the connection ends.
      answer.write(bytes.subarray(start, start + cutAfter), () => setTimeout(() => answer.destroy(), 20));
    }, env);
    return { storage, asked };
  }

  it.each([
    ['in one piece', () => ({})],
    ['in two', (nth) => ({ cutAfter: nth === 1 ? 5000 : undefined })],
  ])('that fails its checksum is refused when it came %s', async (_, plan) => {
    await expect(read((await serving(spoiled, plan)).storage)).rejects.toThrow(/a\.csv: Checksum mismatch/);
  });

  it.each([
    ['ignores Range', (nth) => ({ start: 0, cutAfter: nth === 1 ? 5000 : undefined }), 2],
    ['breaks off ten times', () => ({ cutAfter: 2000 }), 10],
    ['sends less than was asked for', (_, from) => ({ end: from + 5000 }), 4],
  ])('is whole when the server %s', async (_, plan, requests) => {
    // The joining must be right by itself.
    const { storage, asked } = await serving(content, plan, { AWS_RESPONSE_CHECKSUM_VALIDATION: 'when_required' });
    expect((await read(storage)).equals(content)).toBe(true);
    expect(asked.length).toBeGreaterThanOrEqual(requests);
  });

  it('passes its checksum when it came in parts', async () => {
    expect((await read((await serving(content, () => ({ cutAfter: 8000 }))).storage)).equals(content)).toBe(true);
  });

  it.each([
    ['gets no further', () => ({ start: 0, cutAfter: 5000 }), 'aborted'],
    ['skips bytes', (nth) => (nth === 1 ? { cutAfter: 5000 } : { start: 6000 }), 'another part'],
  ])('fails when the server %s', async (_, plan, cause) => {
    await expect(read((await serving(content, plan)).storage)).rejects.toThrow(cause);
  });

  it('does without a checksum where asking for one is refused', async () => {
    const refuse = reply(400, {}, '<Error><Code>InvalidArgument</Code></Error>');
    const storage = await storageAt((request, answer) =>
      (request.headers['x-amz-checksum-mode'] ? refuse : reply(200, OBJECT, content))(request, answer),
    );
    expect((await read(storage)).equals(content)).toBe(true);
  });
});

describe('no call waits for ever', () => {
  const HASTY = { ...ONCE, TIDEMARK_S3_TIMEOUT: '40ms' };
  const drip = (socket, text) => {
    const timer = setInterval(() => socket.write(text), 5);
    socket.on('close', () => clearInterval(timer)).on('error', () => {});
  };
  const begin = (request, answer) => {
    request.resume();
    // A reply to HEAD is whole once it has begun.
    if (request.method !== 'HEAD') answer.writeHead(200, { ...OBJECT, 'content-length': 2 ** 20 }).flushHeaders();
  };

  it.each([
    ['takes nothing and says nothing', () => {}],
    ['falls silent in its answer', begin],
    ['trickles its headers', ({ socket }) => socket.write('HTTP/1.1 200 OK\r\nx: ', () => drip(socket, 'x'))],
  ])('when the server %s', async (_, handle) => {
    const storage = await storageAt(handle, HASTY);
    expect(await outcomes(storage)).toEqual(allWith(`(at ${storage.endpoint}). Check the network`));
  });

  it('when the server trickles its answer', async () => {
    const storage = await storageAt((request, answer) => {
      begin(request, answer);
      if (request.method !== 'HEAD') drip(answer, ' ');
    }, HASTY);
    expect(await outcomes(storage)).toEqual(allWith('Check the network'));
  });

  it('for credentials, and they are asked for afresh', async () => {
    const keys = JSON.stringify({ Version: 1, AccessKeyId: 'late', SecretAccessKey: 'key' });
    const folder = scratch({
      keys,
      'keys.sh': 'cd "$(dirname "$0")"; mkdir asked || exec cat keys; while [ -f keys ]; do sleep 1; done',
    });
    const config = local(`[default]\ncredential_process = sh ${folder}/keys.sh\n`);
    const storage = await storageAt(reply(204, {}, ''), {
      AWS_ACCESS_KEY_ID: '',
      AWS_CONFIG_FILE: config,
      TIDEMARK_S3_TIMEOUT: '1s',
    });
    await expect(storage.remove(KEY)).rejects.toThrow('credentials did not come within 1s');
    await vi.waitFor(() => storage.remove(KEY), 30_000);
  });
});

describe('the settings', () => {
  const CONFIG = `[default]\nregion = eu-west-3 # Paris\n\n[profile lake]\nregion="garage"\ns3 =\n  region = other\n[profile bare]\n`;

  it.each([
    [{}, 'eu-west-3'],
    [{ AWS_PROFILE: 'lake' }, 'garage'],
    [{ AWS_PROFILE: 'own' }, 'fr-par'],
    [{ AWS_PROFILE: 'bare' }, 'us-east-1'],
    [{ AWS_DEFAULT_REGION: 'auto' }, 'auto'],
    [{ AWS_REGION: 'eu-north-1', AWS_DEFAULT_REGION: 'auto' }, 'eu-north-1'],
  ])('%j sign for %s', async (env, region) => {
    const keys = 'aws_access_key_id = a\naws_secret_access_key = b\n';
    const credentials = `[lake]\n${keys}[bare]\n${keys}[own]\n${keys}region = fr-par\n`;
    let signature = '';
    const storage = await storageAt(
      (request, answer) => {
        signature = request.headers.authorization;
        answer.writeHead(204).end();
      },
      { AWS_REGION: '', AWS_CONFIG_FILE: local(CONFIG), AWS_SHARED_CREDENTIALS_FILE: local(credentials), ...env },
    );
    if (env.AWS_PROFILE) vi.stubEnv('AWS_ACCESS_KEY_ID', '');
    await storage.remove(KEY);
    expect(signature).toContain(`/${region}/s3/`);
  });

  it.each([
    [{ TIDEMARK_S3_TIMEOUT: 'soon' }, 'TIDEMARK_S3_TIMEOUT: "soon" is not a duration'],
    [{ TIDEMARK_S3_TIMEOUT: '0s' }, 'more than 0s'],
    [{ AWS_ENDPOINT_URL_S3: '127.0.0.1:1' }, 'must start with http://'],
  ])('%j are refused', async (env, message) => {
    await expect(CALLS.list(await storageAt(() => {}, env))).rejects.toThrow(message);
  });
});
