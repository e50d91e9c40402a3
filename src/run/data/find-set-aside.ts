import type { KnownFile, Survey } from '../../datasets/compare-files.js';
import type { Restamp, Sighting } from '../../datasets/model.js';
import { recognise } from '../../datasets/recognise.js';
import { asGone, restamp, shortStamp } from '../../datasets/stamp.js';
import type { RunScope } from '../scope.js';

/** A file that was set aside. `was` is its record as it is stored. */
type Aside = Sighting & { was: Sighting };

/** The files that stay set aside, and the changes to their records. Other content under the same name is read. */
export function findSetAside(
  aside: Aside[],
  { files, remembered, valuesByName, isWhole }: Omit<Survey, 'setAside'> & { isWhole: boolean },
  { job, recorder }: RunScope,
): { setAside: Set<KnownFile>; restamped: Restamp[] } {
  if (aside.length === 0) return { setAside: new Set(), restamped: [] };
  // A copy may be set aside and then deleted. The file that it was a copy of must not be taken for it.
  const asideNames = new Set(aside.map(({ name }) => name));
  const others = remembered.filter(({ name, entry }) => entry.fingerprint && !asideNames.has(name));
  const fileOf = recognise<Sighting, KnownFile>([...aside, ...others], files, valuesByName);
  const names = new Set(files.map(({ name }) => name));

  const recordNow = (each: Aside): Sighting | undefined => {
    const [{ was }, file] = [each, fileOf.get(each)];
    if (!file) return names.has(was.name) ? undefined : isWhole ? asGone(was) : was;
    const { name, stamp, fingerprint } = file;
    if (name !== was.name || shortStamp(stamp) !== shortStamp(was.stamp)) {
      recorder.note(
        `${name} has the content that was set aside${name === was.name ? '' : ` as ${was.name}`}, and stays aside. ` +
          `To read it: tidemark set-aside ${job.manifest.name} --undo ${JSON.stringify(name)}`,
      );
    }
    return { name, stamp, fingerprint };
  };
  return {
    setAside: new Set(aside.flatMap((each) => fileOf.get(each) ?? [])),
    restamped: aside.flatMap((each) => restamp('set-aside', each.was, recordNow(each))),
  };
}
