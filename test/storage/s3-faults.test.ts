import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { startS3 } from '../support/s3.js';
import { forward, storageAt } from './servers.js';

const content = randomBytes(2 ** 20);
const local = (bytes) => join(scratch({ file: bytes }), 'file');

const s3 = await startS3();
afterAll(() => s3.stop());

/** Storage whose requests pass a proxy, where `fault` may return 'busy' or 'cut' for each. */
function behindProxy(fault) {
  return storageAt(async (incoming, answer) => {
    const [sent, planned] = await Promise.all([buffer(incoming), fault(incoming)]);
    if (planned === 'busy') return answer.writeHead(503).end();
    const { status, headers, body } = await forward(s3.port, incoming, sent);
    answer.writeHead(status, headers);
    if (planned === 'cut') answer.write(body.subarray(0, body.length / 2), () => answer.destroy());
    else answer.end(body);
  });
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
  await expect(storage.stat('s3://nothing/a')).rejects.toThrow('bucket does not exist');
  await expect(storage.list('s3://')).rejects.toThrow('names no bucket');
});
