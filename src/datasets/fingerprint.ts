import { storageFor } from '../storage/storage.js';
import { requirePackage } from '../support/require-package.js';

const { xxh3 }: typeof import('@node-rs/xxhash') = requirePackage('@node-rs/xxhash');

/** A hash of a file's content. It tells a change from a touch; it is no defence against forgery. */
export async function fingerprint(location: string): Promise<string> {
  const hash = xxh3.Xxh3.withSeed();
  let size = 0;
  const storage = await storageFor(location);
  for await (const chunk of await storage.read(location)) {
    hash.update(chunk);
    size += chunk.length;
  }
  return `${size}:${hash.digest().toString(16)}`;
}
