import { Readable } from 'node:stream';
import { TidemarkError } from '../support/errors.js';

/** A full page of a listing, with the longest keys, is about 6 MB. */
const LONGEST_TEXT = 16 * 2 ** 20;

/** A reply as it comes off the wire, before the SDK reads it. */
export interface Reply {
  statusCode: number;
  headers: Record<string, string | undefined>;
  body: Readable;
}

/** A reply that no S3 server gives. */
export class ForeignReply extends TidemarkError {
  /** By this the SDK tells whether to try again, as after a gateway's 502. */
  $metadata: { httpStatusCode?: number } = {};
}

type Marks = (reply: Reply, text: string) => boolean;

/** Whether a text is one whole XML document, with one of these elements in it. */
function holds(text: string, ...elements: string[]): boolean {
  const root = text.match(/<([A-Za-z][\w.:-]*)/)?.[1] ?? '';
  const isWhole = !/^html$/i.test(root) && text.trimEnd().endsWith(`</${root}>`);
  return isWhole && elements.some((name) => new RegExp(`<${name}[\\s>]`).test(text));
}

const isObject: Marks = ({ headers }) =>
  Boolean(headers.etag && headers['last-modified'] && (headers['content-length'] ?? headers['transfer-encoding']));
const isStored: Marks = ({ headers }, text) => Boolean(headers.etag) && text.trim() === '';
const isDeleted: Marks = ({ statusCode, headers }) => statusCode === 204 || 'x-amz-request-id' in headers;

/** What each call's reply has if it succeeded. The SDK asks for none of it, and takes any 200 for a success. */
const MARKS: Record<string, Marks> = {
  ListObjectsV2Command: (_, text) => holds(text, 'IsTruncated', 'KeyCount', 'MaxKeys'),
  HeadObjectCommand: isObject,
  GetObjectCommand: isObject,
  PutObjectCommand: isStored,
  CreateMultipartUploadCommand: (_, text) => holds(text, 'UploadId'),
  UploadPartCommand: isStored,
  CompleteMultipartUploadCommand: (_, text) => holds(text, 'ETag'),
  DeleteObjectCommand: isDeleted,
};

/** Throws unless a reply is S3's own, whether it tells of a success or of a failure. */
export async function checkReply(command: string, reply: Reply): Promise<void> {
  const { statusCode, headers } = reply;
  const succeeded = statusCode < 300;
  const isDownload = succeeded && command === 'GetObjectCommand';
  const text = isDownload ? '' : await peek(reply);
  // S3 may also begin with a 200, and then send an error. A refused HEAD has no body to go by.
  const isRefusal = /<Error[\s>]/.test(text) ? holds(text, 'Code') : !succeeded && command === 'HeadObjectCommand';
  if (isRefusal || (succeeded && (MARKS[command]?.(reply, text) ?? true))) return;

  reply.body.destroy();
  const type = headers['content-type']?.match(/^[\w.+-]+\/[\w.+-]+/)?.[0] ?? 'no content type';
  const error = new ForeignReply(`HTTP ${statusCode} with ${type}, which is not an answer of S3's`);
  // An upload's last reply begins before the work is done, and is empty if that is broken off.
  const brokeOff = succeeded && command === 'CompleteMultipartUploadCommand' && text.trim() === '';
  error.$metadata.httpStatusCode = brokeOff ? 503 : statusCode;
  throw error;
}

/** Reads the body, and leaves it to be read again. */
async function peek(reply: Reply): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of reply.body) {
    size += chunk.length;
    if (size > LONGEST_TEXT) throw new ForeignReply("the answer is far longer than any of S3's");
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  reply.body = Readable.from([bytes], { objectMode: false });
  return bytes.toString();
}
