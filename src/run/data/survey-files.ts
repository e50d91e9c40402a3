import type { Survey } from '../../datasets/compare-files.js';
import { fingerprintsOf } from '../../datasets/fingerprint.js';
import { type MatchedFile, valuesByName } from '../../datasets/listing.js';
import type { JobData, Restamp, Sighting } from '../../datasets/model.js';
import { repeatsAmong, unpackedName } from '../../datasets/recognise.js';
import { settle } from '../../datasets/settle.js';
import { isUnchanged, shortStamp } from '../../datasets/stamp.js';
import type { Input } from '../../job/resolve-sources.js';
import { isRemote } from '../../storage/location.js';
import { TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { findSetAside } from './find-set-aside.js';
import { isTracked } from './input-plan.js';
import { localPath } from './select-files.js';

const PATIENCE_MS = 60_000;
/** A larger file of a snapshot is hashed only where something depends on it, since that is a pass over all of it. */
const CHEAP_TO_HASH = 16 * 2 ** 20;

/** How much of an archive the first run after an upgrade may read. */
const MOST_REHASHED = 256 * 2 ** 20;

export interface InputSurvey extends Survey {
  /** No file was left for a later run. */
  isWhole: boolean;
  /** For the files that stay set aside. */
  restamped: Restamp[];
}

/** The files as they are once settled, less those that `canWait` for a later run. */
async function settled(files: MatchedFile[], canWait: (file: MatchedFile) => boolean, input: Input, scope: RunScope) {
  const { clock, signal, recorder } = scope;
  const patienceMs = files.every(canWait) ? 0 : PATIENCE_MS;
  const { settled, changing } = await settle(files, { settleMs: input.settleMs, patienceMs, clock, signal });
  for (const file of changing) {
    if (!canWait(file))
      throw new TidemarkError(`${file.name} is still being written. To read it anyway, set settle: '0s'.`);
    recorder.note(`${file.name} is still being written, and is left for a later run.`);
  }
  return new Map(settled.map((file) => [file.name, file]));
}

/** The fingerprints of the files that are as they were seen, by name. */
function knownFingerprints(listed: MatchedFile[], earlier: Sighting[], publishedAt: number): Map<string, string> {
  const byName = new Map(listed.map((file) => [file.name, file]));
  const known = new Map<string, string>();
  for (const { name, stamp, fingerprint } of earlier) {
    const file = byName.get(name);
    if (file && isUnchanged(stamp, file, publishedAt) && !known.get(name)) known.set(name, fingerprint);
  }
  return known;
}

/** Format 4 hashed a packed file as it was. Its content must be learned while it is there, or unpacking would change it. */
function hashedPacked(files: MatchedFile[], remembered: Sighting[]): MatchedFile[] {
  const old = remembered.filter(({ name, stamp }) => stamp === shortStamp(stamp) && name !== unpackedName(name));
  const names = new Set(old.map(({ name }) => name));
  // A bucket may have moved its old objects to where they cannot be read.
  const local = files.filter(({ name, location }) => names.has(name) && !isRemote(location));
  let bytes = 0;
  return local
    .sort((a, b) => b.modifiedAt - a.modifiedAt)
    .filter(({ size }) => {
      bytes += size;
      return bytes <= MOST_REHASHED;
    });
}

/** Reads the files whose content must be known, and is not. Also gives the content for each hash of packed bytes. */
async function hashFiles(
  files: MatchedFile[],
  known: Map<string, string>,
  { remembered, aside }: Record<'remembered' | 'aside', Sighting[]>,
  input: Input,
  scope: RunScope,
) {
  const siblings = [...repeatsAmong(files, ({ name }) => unpackedName(name))];
  const paired = new Set(siblings.flat());
  // The stored hash of such a file may be that of its packed bytes.
  const newlyPaired = siblings.filter((pair) => pair.some(({ name }) => !known.has(name))).flat();
  const doubtful = new Set([...newlyPaired, ...(isTracked(input) ? hashedPacked(files, remembered) : [])]);
  const matters = (file: MatchedFile): boolean =>
    isTracked(input) ||
    input.trigger ||
    input.expectEveryMs !== undefined ||
    file.size <= CHEAP_TO_HASH ||
    paired.has(file) ||
    aside.length > 0;
  const hashed = new Map<string, string>();
  const contentOf = new Map<string, string>();
  for (const file of files.filter((each) => (known.get(each.name) ? doubtful.has(each) : matters(each)))) {
    try {
      const { content, bytes } = await fingerprintsOf(await localPath(file, scope), input.readOptions);
      hashed.set(file.name, content);
      contentOf.set(bytes, content);
    } catch (error) {
      // It may have been set aside because it cannot be opened.
      const isAside = aside.some(
        ({ name, stamp }) => name === file.name && shortStamp(stamp) === shortStamp(file.stamp),
      );
      if (!isAside) throw error;
    }
  }
  return { hashed, contentOf };
}

/** Lets the listed files settle, and learns their content. A file that is as it was last seen is not opened. */
export async function surveyFiles(
  listed: MatchedFile[],
  input: Input,
  data: JobData,
  scope: RunScope,
): Promise<InputSurvey> {
  const valuesOf = valuesByName(scope.project.root, input.source);
  const remembered = data.consumed
    .filter((entry) => entry.input === input.name && entry.stamp)
    .map((entry) => ({
      name: entry.name,
      stamp: entry.stamp,
      fingerprint: entry.fingerprint || entry.content || '',
      entry,
    }));
  const aside = data.setAside.filter(({ name }) => valuesOf(name) !== undefined).map((was) => ({ ...was, was }));

  const [output] = scope.job.outputs;
  const latest = output && (await scope.host.version(output.dataset));
  const known = knownFingerprints(listed, [...remembered, ...aside], latest?.createdAt ?? 0);
  const unseen = listed.filter(({ name }) => !known.has(name));
  const read = new Set(remembered.filter(({ entry }) => entry.fingerprint).map(({ name }) => name));
  const quiet = await settled(unseen, ({ name }) => isTracked(input) && !read.has(name), input, scope);
  const present = listed.flatMap((file) => (known.has(file.name) ? file : (quiet.get(file.name) ?? [])));

  const { hashed, contentOf } = await hashFiles(present, known, { remembered, aside }, input, scope);
  const unpacked = (fingerprint = ''): string => contentOf.get(fingerprint) ?? fingerprint;
  for (const each of [...remembered, ...aside]) each.fingerprint = unpacked(each.fingerprint);
  // A spread would copy each of what may be many thousands, and into a shape that is slow to read.
  const files = present.map((file) =>
    Object.assign(file, { fingerprint: hashed.get(file.name) ?? unpacked(known.get(file.name)) }),
  );
  const isWhole = files.length === listed.length;
  const survey = { files, remembered, valuesByName: valuesOf, isWhole };
  return { ...survey, ...findSetAside(aside, survey, scope) };
}
