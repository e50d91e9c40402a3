import { isRemote } from './location.js';
import type { StoredFile } from './model.js';

/**
 * Tells what one write left at a location from what another did, and stays when a file is only renamed or has its
 * rights changed. A bucket keeps times to the second, which is too coarse for that.
 */
export function signatureOf(file: Pick<StoredFile, 'location' | 'size' | 'modifiedAt' | 'revision'>): string {
  return `${file.size}@${isRemote(file.location) ? file.revision : Math.round(file.modifiedAt)}`;
}
