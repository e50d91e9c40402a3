import { type _Object, ListObjectsV2Command, type ListObjectsV2Output, type S3Client } from '@aws-sdk/client-s3';
import type { ListedFile, StoredFile } from './model.js';
import { ForeignReply } from './s3-replies.js';

/** A server may send pages with nothing on them while it passes over deleted objects, but not for ever. */
const MOST_EMPTY_PAGES = 10_000;

/** A listing and a HEAD request must agree, though only one may give milliseconds, or put the ETag in quotes. */
export function storedFile(location: string, { Size = 0, LastModified, ETag }: _Object): StoredFile {
  const time = Math.floor((LastModified?.getTime() ?? 0) / 1000) * 1000;
  return { location, size: Size, modifiedAt: time, changedAt: time, revision: revisionOf(ETag), origin: '' };
}

export function revisionOf(etag = ''): string {
  return etag.replace(/^W\/|"/g, '');
}

export async function listObjects(
  client: S3Client,
  Bucket: string,
  root: string,
  Prefix: string,
  depth: number,
): Promise<ListedFile[]> {
  const pages: ListedFile[][] = [];
  for await (const page of pagesOf(client, Bucket, Prefix, Number.isFinite(depth) ? '/' : undefined)) {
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

/** Every page, or an error: a file that is left out would be taken for one that is gone. */
async function* pagesOf(
  client: S3Client,
  Bucket: string,
  Prefix: string,
  Delimiter: string | undefined,
): AsyncGenerator<ListObjectsV2Output> {
  const seen = new Set<string>();
  let emptyPages = 0;
  for (let ContinuationToken: string | undefined; ; ) {
    const page = await client.send(new ListObjectsV2Command({ Bucket, Prefix, Delimiter, ContinuationToken }));
    if (page.Contents?.some(({ Key }) => !Key?.startsWith(Prefix)))
      throw new ForeignReply('the listing is of another folder');
    const before = seen.size;
    // Some servers begin a page with what ended the last.
    const isNew = (name: string): boolean => seen.size < seen.add(name).size;
    yield {
      Contents: page.Contents?.filter(({ Key }) => isNew(`key ${Key}`)),
      CommonPrefixes: page.CommonPrefixes?.filter((folder) => isNew(`folder ${folder.Prefix}`)),
    };

    const token = page.NextContinuationToken;
    if (!(page.IsTruncated ?? token)) return;
    if (!token) throw new ForeignReply('the listing is cut short, with no token to ask for the rest');
    emptyPages = seen.size > before ? 0 : emptyPages + 1;
    if (token === ContinuationToken || emptyPages > MOST_EMPTY_PAGES) throw new ForeignReply('the listing never ends');
    ContinuationToken = token;
  }
}
