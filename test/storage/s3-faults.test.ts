import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { createS3Storage } from '../../src/storage/s3-storage.js';
import { scratch } from '../support/cli.js';
import { startS3 } from '../support/s3.js';

const content = randomBytes(2 ** 20);
const local = (bytes) => join(scratch({ file: bytes }), 'file');

const s3 = await startS3();
afterAll(() => s3.stop());

/** Storage whose requests pass a proxy, where `fault` may return 'busy' or 'cut' for each. */
async function behindProxy(fault) {
  const proxy = createServer(async (incoming, answer) => {
    const planned = await fault(incoming);
    if (planned === 'busy') return incoming.resume().on('end', () => answer.writeHead(503).end());
    const { method, url: path, headers } = incoming;
    const forwarded = request({ host: '127.0.0.1', port: s3.port, method, path, headers }, async (reply) => {
      const body = await buffer(reply);
      answer.writeHead(reply.statusCode, reply.headers);
      if (planned === 'cut') answer.write(body.subarray(0, body.length / 2), () => answer.destroy());
      else answer.end(body);
    });
    incoming.pipe(forwarded);
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  const env = { ...s3.env, AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${proxy.address().port}` };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  return createS3Storage();
}

it('uploads in parts, and repeats one that a busy server refused', async () => {
  const parts = [];
  const storage = await behindProxy(({ url }) => {
    const part = url.match(/partNumber=(\d+)/)?.[1];
    if (part) parts.push(part);
    return part && parts.length === 1 && 'busy';
  });
  const large = randomBytes(9 * 2 ** 20);
  await storage.put(local(large), 's3://bucket/parts');
  expect([parts.length, new Set(parts).size]).toEqual([3, 2]);
  expect((await buffer(await storage.read('s3://bucket/parts'))).equals(large)).toBe(true);
});

it('goes on with a download that broke off', async () => {
  let downloads = 0;
  const storage = await behindProxy(({ method }) => method === 'GET' && ++downloads <= 2 && 'cut');
  await storage.put(local(content), 's3://bucket/cut');
  expect((await buffer(await storage.read('s3://bucket/cut'))).equals(content)).toBe(true);
  expect(downloads).toBe(3);
});

it('never joins the halves of two different objects', async () => {
  let downloads = 0;
  const storage = await behindProxy(async ({ method }) => {
    if (method !== 'GET') return;
    if (++downloads === 1) return 'cut';
    await storage.put(local(randomBytes(content.length)), 's3://bucket/changed');
  });
  await storage.put(local(content), 's3://bucket/changed');
  await expect(buffer(await storage.read('s3://bucket/changed'))).rejects.toThrow('changed while it was being read');
});

it('names the location and the cause when it gives up', async () => {
  const storage = await behindProxy(({ url }) => url.includes('busy') && 'busy');
  await expect(storage.stat('s3://bucket/busy')).rejects.toThrow(/^s3:\/\/bucket\/busy: HTTP 503/);
  await expect(storage.list('s3://nothing/a')).rejects.toThrow(/^s3:\/\/nothing\/a: HTTP 404.*Check the bucket/);
  await expect(storage.list('s3://')).rejects.toThrow('names no bucket');
});
