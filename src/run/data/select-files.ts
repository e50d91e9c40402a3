import type { KnownFile } from '../../datasets/compare-files.js';
import { fingerprintsOf } from '../../datasets/fingerprint.js';
import type { MatchedFile } from '../../datasets/listing.js';
import type { Consumed } from '../../datasets/model.js';
import { parsePattern } from '../../datasets/pattern.js';
import { lookAgain } from '../../datasets/settle.js';
import { shortStamp } from '../../datasets/stamp.js';
import { AS_EXPORTED, isPartitionFile, wholeValue } from '../../formats/export/read-back.js';
import { getEngine } from '../../frame/engine.js';
import type { IngestSource } from '../../ingest/source.js';
import type { Input } from '../../job/resolve-sources.js';
import { atPlace } from '../../support/at-place.js';
import { TidemarkError } from '../../support/errors.js';
import type { ReadFile } from '../deliveries/model.js';
import type { RunScope } from '../scope.js';
import { isTracked, type Selection } from './input-plan.js';

const FILES_IN_LINEAGE = 100;

/** The record of a file whose rows the outputs keep. */
export function consumedEntry(input: Input, { name, stamp, fingerprint }: KnownFile): Consumed {
  return { input: input.name, name, stamp, fingerprint, content: '' };
}

/** The record of a file that was only seen: a snapshot's, or a spare one. */
export function seenEntry(input: Input, { name, stamp, fingerprint }: KnownFile): Consumed {
  return { input: input.name, name, stamp, fingerprint: '', content: fingerprint };
}

/** Where the run finds a file's content, to hash it and to read it. */
export async function localPath(file: MatchedFile, { shared }: RunScope): Promise<string> {
  return shared.downloads.pathOf(file, (await getEngine()).scratch);
}

async function isAsListed(file: KnownFile, input: Input): Promise<boolean> {
  const now = await lookAgain(file);
  if (!now || shortStamp(now.stamp) !== shortStamp(file.stamp)) return false;
  if (now.stamp === file.stamp || !file.fingerprint) return true;
  // A new link or new rights change the revision too.
  return Object.values(await fingerprintsOf(file.location, input.readOptions)).includes(file.fingerprint);
}

export function reading(
  input: Input,
  files: KnownFile[],
  scope: RunScope,
): Pick<Selection, 'files' | 'lineage' | 'open' | 'verify'> {
  const { valuesOf } = parsePattern(input.source);
  const names = files.map((file) => file.name);
  const sourceOf = async ({ name, location, path }: KnownFile, local: string): Promise<IngestSource> => {
    const columns = valuesOf(path);
    for (const column of columns) column.value = await wholeValue(column.value, location);
    return { name, location: local, columns, options: isPartitionFile(location) ? AS_EXPORTED : {} };
  };
  return {
    files: names,
    lineage: { input: input.name, files: names.slice(0, FILES_IN_LINEAGE), fileCount: names.length },
    async open() {
      const sources: IngestSource[] = [];
      for (const file of files) {
        const local = await localPath(file, scope);
        sources.push(await atPlace(file.name, () => sourceOf(file, local)));
      }
      return sources;
    },
    async verify() {
      for (const file of input.settleMs > 0 || isTracked(input) ? files : []) {
        if (await isAsListed(file, input)) continue;
        throw new TidemarkError(`${file.name} changed while it was read. If its writer pauses, set a longer settle.`);
      }
    },
  };
}

export function deliveredFiles(
  input: Input,
  files: KnownFile[],
  describe: (file: KnownFile) => Pick<ReadFile, 'state' | 'copyOf'>,
): ReadFile[] {
  const { dateOf } = parsePattern(input.source);
  return files.map((file) => ({
    name: file.name,
    stamp: shortStamp(file.stamp),
    fingerprint: file.fingerprint,
    modifiedAt: file.modifiedAt,
    date: atPlace(file.name, () => dateOf(file.path)),
    ...describe(file),
  }));
}
