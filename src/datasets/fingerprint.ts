import { xxh3 } from '@node-rs/xxhash';
import { storageFor } from '../storage/storage.js';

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
