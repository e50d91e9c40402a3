import { codeOf, TidemarkError } from '../support/errors.js';
import { folderStorage } from './folder-storage.js';
import { isRemote } from './location.js';
import type { Storage } from './model.js';

let s3: Storage | undefined;

export async function storageFor(location: string): Promise<Storage> {
  if (!isRemote(location)) return folderStorage;
  try {
    const { createS3Storage } = await import('./s3-storage.js');
    s3 ??= createS3Storage();
    return s3;
  } catch (error) {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new TidemarkError(
      `${location} needs the AWS SDK, which is not installed. Run: npm install @aws-sdk/client-s3 @aws-sdk/lib-storage`,
    );
  }
}
