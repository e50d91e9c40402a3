import { Readable } from 'node:stream';
import { GetObjectCommand, type GetObjectCommandOutput, type S3Client } from '@aws-sdk/client-s3';
import { TidemarkError } from '../support/errors.js';
import { SlowReply } from './s3-client.js';
import { statusOf } from './s3-errors.js';
import { revisionOf } from './s3-list.js';
import { ForeignReply, type Reply } from './s3-replies.js';

const FRUITLESS_ATTEMPTS = 5;
/** An attempt that used up its whole time must have brought this much, or a trickle would go on for ever. */
const LEAST_OF_SLOW_ATTEMPT = 2 ** 20;

export interface Address {
  Bucket: string;
  Key: string;
}

/** Its body fails unless it is all of one object, and has the checksum that the server keeps for that, if any. */
export async function getObject(client: S3Client, address: Address): Promise<GetObjectCommandOutput> {
  const get = (ChecksumMode?: 'ENABLED'): Promise<GetObjectCommandOutput> => {
    const command = new GetObjectCommand({ ...address, ChecksumMode });
    // Between the wire and the SDK's check of the checksum, which so covers the parts once they are joined.
    command.middlewareStack.add(
      (next) => async (call) => {
        const result = await next(call);
        const reply = result.response as Reply;
        if (reply.statusCode >= 300) return result;
        const first = { ...reply };
        reply.body = Readable.from(resumable(client, address, first), { objectMode: false });
        reply.body.once('close', () => first.body.destroy());
        return result;
      },
      { step: 'deserialize' },
    );
    return client.send(command);
  };
  if (process.env.AWS_RESPONSE_CHECKSUM_VALIDATION?.toUpperCase() === 'WHEN_REQUIRED') return get();
  // Some servers refuse a request for a checksum.
  return get('ENABLED').catch((error) => ([400, 501].includes(statusOf(error) ?? 0) ? get() : Promise.reject(error)));
}

interface Part {
  body: Readable;
  /** Where in the object the body begins. A server that ignores `Range` begins at 0 again. */
  start: number;
  /** Of the whole object, if the server tells. */
  size: number | undefined;
}

function partOf(body: Readable, range: string | undefined, length: number | string | undefined): Part {
  if (range === undefined) return { body, start: 0, size: length === undefined ? undefined : Number(length) };
  const [, start, size] = range.match(/^bytes (\d+)-\d+\/(\d+)$/) ?? [];
  return { body, start: Number(start), size: Number(size) };
}

/** The SDK retries a request, but not a body that breaks off. This goes on from the last byte received. */
async function* resumable(client: S3Client, address: Address, { body, headers }: Reply): AsyncGenerator<Buffer> {
  let part = partOf(body, headers['content-range'], headers['content-length']);
  let { size } = part;
  for (let received = 0, fruitless = 0; ; ) {
    if (!(part.start <= received) || (part.size ?? size) !== (size ?? part.size)) {
      part.body.destroy();
      throw new ForeignReply('the server sent another part of the object than was asked for');
    }
    size ??= part.size;
    const before = received;
    let failure: unknown = new ForeignReply('the server sent only a part of the object');
    try {
      let at = part.start;
      for await (const chunk of part.body) {
        const fresh = chunk.subarray(Math.max(0, received - at));
        at += chunk.length;
        received += fresh.length;
        if (fresh.length > 0) yield fresh;
      }
      size ??= at;
    } catch (error) {
      failure = error;
    }
    if (received === size) return;
    fruitless = received - before >= (failure instanceof SlowReply ? LEAST_OF_SLOW_ATTEMPT : 1) ? 0 : fruitless + 1;
    if (fruitless === FRUITLESS_ATTEMPTS) throw failure;

    const rest = await client.send(new GetObjectCommand({ ...address, Range: `bytes=${received}-` }));
    part = partOf(rest.Body as Readable, rest.ContentRange, rest.ContentLength);
    if (revisionOf(rest.ETag) !== revisionOf(headers.etag)) {
      part.body.destroy();
      throw new TidemarkError('it changed while it was being read');
    }
  }
}
