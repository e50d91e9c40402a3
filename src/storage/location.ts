import { join, resolve } from 'node:path';
import { TidemarkError } from '../support/errors.js';

const S3 = 's3://';

export function isRemote(location: string): boolean {
  return location.startsWith(S3);
}

/** A location is an absolute path or an `s3://` URL. A relative path starts at `root`, itself a location. */
export function resolveLocation(root: string, path: string): string {
  if (isRemote(path)) return joinLocation(path);
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(path)) {
    throw new TidemarkError(`Cannot reach "${path}": a location is a path or an s3://BUCKET/KEY URL.`);
  }
  return isRemote(root) && !path.startsWith('/') ? joinLocation(root, path) : resolve(root, path);
}

export function joinLocation(folder: string, ...parts: string[]): string {
  if (!isRemote(folder)) return join(folder, ...parts);
  // Keys are not normalised: "a//b" and "a/b" are two objects.
  return [folder.replace(/(?<=[^/])\/+$/, ''), ...parts.filter((part) => part !== '')].join('/');
}
