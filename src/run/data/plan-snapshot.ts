import type { KnownFile } from '../../datasets/compare-files.js';
import { parsePattern } from '../../datasets/pattern.js';
import { packingKey, recognise, repeatsAmong } from '../../datasets/recognise.js';
import { restamp, sizeIn, timeIn } from '../../datasets/stamp.js';
import type { Input } from '../../job/resolve-sources.js';
import { TidemarkError } from '../../support/errors.js';
import type { ReadFile } from '../deliveries/model.js';
import type { RunScope } from '../scope.js';
import type { InputPlan } from './input-plan.js';
import { deliveredFiles, reading, seenEntry } from './select-files.js';
import type { InputSurvey } from './survey-files.js';

/** An input that is read whole by every run. Its files are remembered only to tell when something arrives. */
export function planSnapshot(input: Input, survey: InputSurvey, scope: RunScope): InputPlan {
  const { remembered, setAside, valuesByName, restamped } = survey;
  const present = parsePattern(input.source).inOrder(survey.files);
  const spare = repeatsAmong(present, packingKey);
  const files = present.filter((file) => !setAside.has(file) && !spare.has(file));
  if (files.length === 0 && setAside.size > 0)
    throw new TidemarkError(`every file that matches ${input.source} is set aside. Have one sent again.`);

  const pairs = [...recognise(remembered, present, valuesByName)];
  const sameAs = new Map(
    pairs.flatMap(([was, file]) =>
      was.name === file.name || valuesByName(was.name) === valuesByName(file.name) ? [[file, was]] : [],
    ),
  );
  const byName = new Map(remembered.map((each) => [each.name, each]));
  const stateOf = (file: KnownFile): ReadFile['state'] => {
    const [same, namesake] = [sameAs.get(file), byName.get(file.name)];
    if (same && timeIn(same.stamp) === timeIn(file.stamp)) return 'known';
    if (!namesake) return 'new';
    const mayBeSame = same || (!(namesake.fingerprint && file.fingerprint) && sizeIn(namesake.stamp) === file.size);
    return mayBeSame ? 'restamped' : 'changed';
  };
  const isRecorded = ({ name, stamp, fingerprint }: KnownFile): boolean =>
    byName.get(name)?.stamp === stamp && byName.get(name)?.fingerprint === fingerprint;
  const seen = present.filter((file) => !setAside.has(file));
  const unrecorded = seen.filter((file) => !isRecorded(file));
  // Under its old name a renamed file would count as gone, and stop a rebuild.
  const oldNames = pairs.flatMap(([was, file]) =>
    was.name === file.name ? [] : restamp('consumed', was.entry, undefined),
  );
  const delivered = deliveredFiles(input, files, (file) => ({ state: stateOf(file) }));
  const selection = {
    ...reading(input, files, scope),
    delivered: { files: delivered, isFirst: remembered.length === 0 },
    arrived: files.some((file) => !sameAs.has(file)),
    isOnlyRestamped: unrecorded.length + restamped.length > 0 && delivered.every(({ state }) => state === 'known'),
    restamped: [...restamped, ...oldNames],
  };
  // Reading nothing would replace the outputs with nothing, and call it a success.
  if (files.length === 0) selection.open = () => Promise.reject(new TidemarkError(`no file matches ${input.source}.`));
  return {
    input,
    select: async (fresh) => ({
      ...selection,
      consumed: (fresh ? seen : unrecorded).map((file) => seenEntry(input, file)),
    }),
  };
}
