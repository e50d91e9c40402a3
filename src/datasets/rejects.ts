import { joinLocation } from '../storage/location.js';
import { storageFor } from '../storage/storage.js';
import { NotFoundError } from '../support/errors.js';
import type { Json } from '../support/json.js';
import { linesOf, parseKeepingDigits } from '../support/json-lines.js';
import type { RejectsFile } from './model.js';

interface StoredReject {
  file: string;
  position: number;
  reason: string;
  row: Record<string, Json>;
}

export interface Reject extends StoredReject {
  /** Counts from 1 through all of a run's inputs. */
  number: number;
  input: string;
}

/** The rejected rows that follow number `after`. It reads no further into the files than it must. */
export async function readRejects(
  datasetsRoot: string,
  files: RejectsFile[],
  { after, limit }: { after: number; limit: number },
): Promise<Reject[]> {
  const rejects: Reject[] = [];
  let number = 0;
  for (const { input, path, rows } of files) {
    if (number + rows <= after) {
      number += rows;
      continue;
    }
    for await (const line of rejectLines(joinLocation(datasetsRoot, path))) {
      number += 1;
      if (number > after) rejects.push({ number, input, ...parseKeepingDigits<StoredReject>(line) });
      if (rejects.length === limit) return rejects;
    }
  }
  return rejects;
}

async function* rejectLines(location: string): AsyncGenerator<string> {
  const storage = await storageFor(location);
  if (!(await storage.stat(location))) throw new NotFoundError(`The rejected rows are no longer at ${location}.`);
  yield* linesOf(await storage.read(location));
}
