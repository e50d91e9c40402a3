import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  type HeadObjectOutput,
  ListObjectsV2Command,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { TidemarkError } from '../support/errors.js';
import { byPath, type Storage } from './model.js';
import { type Connection, CredentialsTimeout, connectToS3 } from './s3-client.js';
import { type Address, getObject } from './s3-download.js';
import { explained, isNoSuchKey, statusOf } from './s3-errors.js';
import { listObjects, storedFile } from './s3-list.js';
import { signatureOf } from './signature.js';

const SMALLEST_PART = 8 * 2 ** 20;
const MOST_PARTS = 10_000;

export function createS3Storage(): Storage {
  let connection: Promise<Connection> | undefined;

  const at = async <T>(location: string, request: (connection: Connection, address: Address) => Promise<T>) => {
    const [, Bucket, Key = ''] = location.match(/^s3:\/\/([^/]+)\/?(.*)$/s) ?? [];
    if (!Bucket) throw new TidemarkError(`"${location}" names no bucket. Write s3://BUCKET/KEY.`);
    connection ??= connectToS3(process.env);
    const connected = await connection;
    try {
      return await request(connected, { Bucket, Key });
    } catch (error) {
      if (error instanceof CredentialsTimeout) connection = undefined;
      throw explained(location, connected.endpoint, error);
    }
  };

  const download = async (location: string, folder: string): Promise<string> => {
    // The name is kept, since it may tell the format.
    const path = join(folder, basename(location).slice(-60));
    await mkdir(dirname(path), { recursive: true });
    await pipeline(await storage.read(location), createWriteStream(path));
    return path;
  };

  const storage: Storage = {
    list: (folder, { depth = Number.POSITIVE_INFINITY } = {}) =>
      at(folder, async ({ client }, { Bucket, Key }) => {
        const root = Key === '' || Key.endsWith('/') ? Key : `${Key}/`;
        return (await listObjects(client, Bucket, root, root, depth)).sort(byPath);
      }),

    stat: (location) =>
      at(location, async ({ client }, address) => {
        const head = address.Key !== '' && (await headObject(client, address).catch(unlessNoSuchKey));
        if (!head) return null;
        await doubtWebPage(client, address, head);
        return storedFile(location, { ...head, Size: head.ContentLength });
      }),

    read: (location) =>
      at(location, async ({ client, endpoint }, address) => {
        const object = await getObject(client, address);
        const body = object.Body as Readable;
        await doubtWebPage(client, address, object).catch((error) => {
          body.destroy();
          throw error;
        });
        async function* chunks(): AsyncGenerator<Buffer> {
          try {
            yield* body;
          } catch (error) {
            throw explained(location, endpoint, error);
          }
        }
        return Readable.from(chunks(), { objectMode: false }).once('close', () => body.destroy());
      }),

    localCopy: (location, scratch) => download(location, join(scratch, `download-${randomUUID()}`)),

    async withLocalCopy(location, use, scratch = tmpdir()) {
      const folder = await mkdtemp(join(scratch, 'tidemark-download-'));
      try {
        return await use(await download(location, folder));
      } finally {
        await rm(folder, { recursive: true, force: true });
      }
    },

    async put(localFile, location) {
      const { size } = await stat(localFile);
      const partSize = Math.max(SMALLEST_PART, Math.ceil(size / MOST_PARTS));
      const { ETag } = await at(location, ({ client }, address) => {
        const Body = createReadStream(localFile);
        return new Upload({ client, params: { ...address, Body }, partSize }).done().finally(() => Body.destroy());
      });
      await rm(localFile);
      return signatureOf(storedFile(location, { Size: size, ETag }));
    },

    async remove(location) {
      await at(location, ({ client }, address) => client.send(new DeleteObjectCommand(address)).catch(unlessNoSuchKey));
    },
  };
  return storage;
}

function unlessNoSuchKey(error: unknown): undefined {
  if (!isNoSuchKey(error)) throw error;
}

/** A refused HEAD request does not say why, or by whom. The same GET request does. */
async function headObject(client: S3Client, address: Address): Promise<HeadObjectOutput> {
  try {
    return await client.send(new HeadObjectCommand(address));
  } catch (error) {
    const status = statusOf(error) ?? 500;
    if (status < 300 || status >= 500) throw error;
  }
  const object = await client.send(new GetObjectCommand(address));
  (object.Body as Readable).destroy();
  return object;
}

/** A web server's page can have every mark of an object. Such a server cannot list a bucket, though. */
async function doubtWebPage(client: S3Client, { Bucket, Key }: Address, { ContentType }: HeadObjectOutput) {
  if (/html/i.test(ContentType ?? '')) await client.send(new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 }));
}
