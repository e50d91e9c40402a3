import type { MatchedFile } from './listing.js';
import type { Consumed } from './model.js';

export interface KnownFile extends MatchedFile {
  fingerprint: string;
}

export interface FileChanges {
  /** Consumed files that are still there, in the order consumed. */
  previous: KnownFile[];
  /** New files, in the order given. */
  added: KnownFile[];
  /** Of `previous`: those with other content than when they were consumed. */
  changed: KnownFile[];
  /** Of `previous`: those with another stamp but the same content. */
  touched: KnownFile[];
  missing: Consumed[];
  /** For each file that repeats an earlier one's content, the name of that earlier one. */
  duplicateOf: Map<string, string>;
}

function duplicates(files: { name: string; fingerprint: string }[]): Map<string, string> {
  const firstWith = new Map<string, string>();
  const duplicateOf = new Map<string, string>();
  for (const { name, fingerprint } of files) {
    const first = firstWith.get(fingerprint);
    if (first === undefined) firstWith.set(fingerprint, name);
    else duplicateOf.set(name, first);
  }
  return duplicateOf;
}

/** Files are known by name and content, never by time, so one that arrives late with an old date is still new. */
export function compareFiles(present: KnownFile[], consumed: Consumed[], { rebuild = false } = {}): FileChanges {
  const unclaimed = new Map(present.map((file) => [file.name, file]));
  const changes: Omit<FileChanges, 'added' | 'duplicateOf'> = { previous: [], changed: [], touched: [], missing: [] };
  for (const entry of consumed) {
    const file = unclaimed.get(entry.name);
    unclaimed.delete(entry.name);
    if (!file) {
      changes.missing.push(entry);
      continue;
    }
    changes.previous.push(file);
    if (file.fingerprint !== entry.fingerprint) changes.changed.push(file);
    else if (file.stamp !== entry.stamp) changes.touched.push(file);
  }
  const added = [...unclaimed.values()];
  // A deleted file's rows are still in the outputs, unless those are being rebuilt.
  return { ...changes, added, duplicateOf: duplicates([...(rebuild ? changes.previous : consumed), ...added]) };
}
