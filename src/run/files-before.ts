import { listFiles, type MatchedFile } from '../datasets/listing.js';
import { shortStamp } from '../datasets/stamp.js';
import { readsFiles } from '../job/inputs/table.js';
import { swapSource } from '../job/resolve-sources.js';
import { atPlace } from '../support/at-place.js';
import type { RunScope } from './scope.js';

/** A write changes it. A new name, a link or new rights do not, wherever the store can tell. */
function markOf({ name, stamp, origin }: MatchedFile): string {
  return origin ? `${shortStamp(stamp)} ${origin}` : `${stamp} ${name}`;
}

/** Looks at the files of a job's `produces` before it works. No clock is asked: the store's may not be ours. */
export async function filesBefore({ job, request, project }: RunScope): Promise<(file: MatchedFile) => boolean> {
  const sources = new Map(Object.entries(request.inputs));
  const marks = new Set<string>();
  for (const declared of job.inputs) {
    await atPlace(`input "${declared.name}"`, async () => {
      const input = swapSource(declared, sources.get(declared.name));
      for (const file of readsFiles(input) ? await listFiles(project.root, input.source) : []) marks.add(markOf(file));
    });
  }
  return (file) => marks.has(markOf(file));
}
