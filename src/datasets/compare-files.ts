import type { MatchedFile } from './listing.js';
import type { Consumed, Sighting } from './model.js';
import { packingKey, recognise, repeatsAmong, successors, type ValuesByName } from './recognise.js';

export interface KnownFile extends MatchedFile {
  /** Empty if it was not worth reading the file for. */
  fingerprint: string;
}

export interface Remembered extends Sighting {
  entry: Consumed;
}

/** An input's files beside what the job remembers of them. */
export interface Survey {
  /** Those that have settled. */
  files: KnownFile[];
  /** In the order consumed. */
  remembered: Remembered[];
  setAside: Set<KnownFile>;
  valuesByName: ValuesByName;
}

export interface FileChanges {
  /** Consumed files that are still there, in the order consumed. */
  previous: KnownFile[];
  added: KnownFile[];
  /** Consumed files whose rows are no longer those that were read, each with the name that it had. */
  changed: Map<KnownFile, string>;
  /** Files that are another one in a different packing, and give no rows. */
  spare: Set<KnownFile>;
  missing: Remembered[];
  /** The missing ones whose name another known file has taken, as when the oldest log is rotated away. */
  displaced: Set<Remembered>;
  /** The file that each unchanged one is now. */
  fileOf: Map<Remembered, KnownFile>;
}

const wasRead = ({ entry }: Remembered): boolean => entry.fingerprint !== '';

/** A spare file takes the place of one with its content that has gone. With no file to stand for, it is a new one. */
function promoteSpares(fileOf: Map<Remembered, KnownFile>, { remembered, setAside }: Survey): void {
  const spares = [...fileOf].filter(([each]) => !wasRead(each));
  if (spares.length === 0) return;
  const read = remembered.filter(wasRead);
  const contents = new Set([...read, ...setAside].map(({ fingerprint }) => fingerprint));
  const gone = new Map(read.filter((each) => !fileOf.has(each)).map((each) => [each.fingerprint, each]));
  const standing = new Set([...fileOf].flatMap(([each, file]) => (wasRead(each) ? packingKey(file) : [])));
  for (const [spare, file] of spares) {
    // While the file beside it gives their rows, it can stand for no other.
    if (standing.has(packingKey(file))) continue;
    const original = gone.get(file.fingerprint);
    gone.delete(file.fingerprint);
    if (original) {
      fileOf.set(original, file);
      standing.add(packingKey(file));
    }
    if (original || !contents.has(file.fingerprint)) fileOf.delete(spare);
  }
}

/** Files are known by name and content, never by time alone, so one that arrives late with an old date is still new. */
export function compareFiles(survey: Survey): FileChanges {
  const { files, remembered, setAside, valuesByName } = survey;
  const fileOf = recognise(remembered, files, valuesByName);
  promoteSpares(fileOf, survey);
  const recognised = new Set(fileOf.values());
  const unclaimed = new Set(files.filter((file) => !recognised.has(file)));
  const successorOf = successors(files, [...unclaimed]);

  const consumed = new Set<KnownFile>();
  const changed: FileChanges['changed'] = new Map();
  const missing: Remembered[] = [];
  const displaced = new Set<Remembered>();
  for (const each of remembered.filter(wasRead)) {
    const same = fileOf.get(each);
    const file = same ?? successorOf(each);
    if (!same && file && recognised.has(file) && !setAside.has(file)) {
      displaced.add(each);
      missing.push(each);
      continue;
    }
    if (!file || setAside.has(file)) missing.push(each);
    if (!file) continue;
    if (same || unclaimed.delete(file)) consumed.add(file);
    const oldValues = same && same.name !== each.name ? valuesByName(each.name) : undefined;
    const hasOtherRows = !same || (oldValues !== undefined && oldValues !== valuesByName(file.name));
    if (hasOtherRows && !setAside.has(file)) changed.set(file, each.name);
  }

  const repeats = repeatsAmong([...consumed, ...unclaimed], packingKey);
  const isWanted = (file: KnownFile): boolean => !setAside.has(file) && !repeats.has(file);
  const givesRows = (file: KnownFile): boolean => (consumed.has(file) || unclaimed.has(file)) && isWanted(file);
  const spare = new Set(files.filter((file) => !givesRows(file) && !setAside.has(file)));
  return {
    previous: [...consumed].filter(isWanted),
    added: [...unclaimed].filter(isWanted),
    changed,
    spare,
    missing,
    displaced,
    fileOf,
  };
}
