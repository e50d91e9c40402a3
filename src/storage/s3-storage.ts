import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import {
  type _Object,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  type S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { messageOf, TidemarkError } from '../support/errors.js';
import { byPath, type ListedFile, type Storage, type StoredFile } from './model.js';
import { createS3Client } from './s3-client.js';

const DOWNLOAD_ATTEMPTS = 5;
const SMALLEST_PART = 8 * 2 ** 20;
const MOST_PARTS = 10_000;

interface Address {
  Bucket: string;
  Key: string;
}

export function createS3Storage(): Storage {
  const client = createS3Client(process.env);

  const download = async (location: string, folder: string): Promise<string> => {
    // The name is kept, since it may tell the format.
    const path = join(folder, basename(location).slice(-60));
    await mkdir(dirname(path), { recursive: true });
    await pipeline(await storage.read(location), createWriteStream(path));
    return path;
  };

  const storage: Storage = {
    list: (folder, { depth = Number.POSITIVE_INFINITY } = {}) =>
      at(folder, async ({ Bucket, Key }) => {
        const root = Key === '' || Key.endsWith('/') ? Key : `${Key}/`;
        return (await listObjects(client, Bucket, root, root, depth)).sort(byPath);
      }),

    stat: (location) =>
      at(location, async (address) => {
        if (address.Key === '') return null;
        try {
          const head = await client.send(new HeadObjectCommand(address));
          return storedFile(location, { ...head, Size: head.ContentLength });
        } catch (error) {
          if (error instanceof S3ServiceException && error.$metadata.httpStatusCode === 404) return null;
          throw error;
        }
      }),

    read: (location) =>
      at(location, async (address) => {
        const { Body, ETag } = await client.send(new GetObjectCommand(address));
        return Readable.from(resumable(client, location, Body as Readable, ETag), { objectMode: false });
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
      const partSize = Math.max(SMALLEST_PART, Math.ceil((await stat(localFile)).size / MOST_PARTS));
      await at(location, (address) =>
        new Upload({ client, params: { ...address, Body: createReadStream(localFile) }, partSize }).done(),
      );
      await rm(localFile);
    },

    async remove(location) {
      await at(location, (address) => client.send(new DeleteObjectCommand(address)));
    },
  };
  return storage;
}

async function listObjects(
  client: S3Client,
  Bucket: string,
  root: string,
  Prefix: string,
  depth: number,
): Promise<ListedFile[]> {
  const pages: ListedFile[][] = [];
  const Delimiter = Number.isFinite(depth) ? '/' : undefined;
  for await (const page of paginateListObjectsV2({ client }, { Bucket, Prefix, Delimiter })) {
    // A key that ends in a slash is a console's stand-in for a folder.
    const objects = (page.Contents ?? []).filter(({ Key }) => !Key?.endsWith('/'));
    pages.push(
      objects.map(({ Key = '', ...object }) => ({
        ...storedFile(`s3://${Bucket}/${Key}`, object),
        path: Key.slice(root.length),
        identity: Key,
        hops: 0,
      })),
    );
    for (const { Prefix: below } of depth > 1 ? (page.CommonPrefixes ?? []) : []) {
      if (below) pages.push(await listObjects(client, Bucket, root, below, depth - 1));
    }
  }
  return pages.flat();
}

/** The SDK retries a request, but not a body that breaks off. This goes on from the last byte received. */
async function* resumable(client: S3Client, location: string, first: Readable, etag?: string): AsyncGenerator<Buffer> {
  let received = 0;
  for (let body = first, attempt = 1; ; attempt++) {
    try {
      for await (const chunk of body) {
        received += chunk.length;
        yield chunk;
      }
      return;
    } catch (error) {
      if (attempt === DOWNLOAD_ATTEMPTS) throw explained(location, error);
    }
    const rest = await at(location, (address) =>
      client.send(new GetObjectCommand({ ...address, Range: `bytes=${received}-` })),
    );
    body = rest.Body as Readable;
    if (rest.ETag !== etag) {
      body.destroy();
      throw new TidemarkError(`${location} changed while it was being read. Try again.`);
    }
  }
}

/** A listing and a HEAD request must agree, though only one may give milliseconds, or put the ETag in quotes. */
function storedFile(location: string, { Size = 0, LastModified, ETag = '' }: _Object): StoredFile {
  const time = Math.floor((LastModified?.getTime() ?? 0) / 1000) * 1000;
  return { location, size: Size, modifiedAt: time, changedAt: time, revision: ETag.replaceAll('"', ''), origin: '' };
}

async function at<T>(location: string, request: (address: Address) => Promise<T>): Promise<T> {
  const [, Bucket, Key = ''] = location.match(/^s3:\/\/([^/]+)\/?(.*)$/s) ?? [];
  if (!Bucket) throw new TidemarkError(`"${location}" names no bucket. Write s3://BUCKET/KEY.`);
  try {
    return await request({ Bucket, Key });
  } catch (error) {
    throw explained(location, error);
  }
}

function explained(location: string, error: unknown): TidemarkError {
  const status = error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
  const cause = status ? `HTTP ${status}, ${messageOf(error)}` : messageOf(error) || String(error);
  const advice =
    status === 404
      ? 'Check the bucket and the key.'
      : 'Check the AWS credentials and their rights, AWS_REGION and AWS_ENDPOINT_URL.';
  return new TidemarkError(`${location}: ${cause.replace(/\.$/, '')}. ${advice}`, { cause: error });
}
