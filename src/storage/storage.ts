import { importOptional } from '../support/import-optional.js';
import { folderStorage } from './folder-storage.js';
import { isRemote } from './location.js';
import type { Storage } from './model.js';

const AWS_SDK = '@aws-sdk/client-s3 @aws-sdk/lib-storage';

let s3: Storage | undefined;

export async function storageFor(location: string): Promise<Storage> {
  if (!isRemote(location)) return folderStorage;
  const { createS3Storage } = await importOptional(() => import('./s3-storage.js'), location, AWS_SDK);
  s3 ??= createS3Storage();
  return s3;
}
