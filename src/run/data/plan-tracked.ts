import { compareFiles, type FileChanges, type KnownFile, type Remembered } from '../../datasets/compare-files.js';
import { findFile } from '../../datasets/listing.js';
import type { Consumed, JobData, Restamp, Sighting } from '../../datasets/model.js';
import { parsePattern } from '../../datasets/pattern.js';
import { packingKey, repeatsAmong } from '../../datasets/recognise.js';
import { asGone, restamp, timeIn } from '../../datasets/stamp.js';
import type { Input } from '../../job/resolve-sources.js';
import type { RunScope } from '../scope.js';
import type { InputPlan, Selection } from './input-plan.js';
import { refuseLoss } from './refuse-loss.js';
import { consumedEntry, deliveredFiles, reading, seenEntry } from './select-files.js';
import type { InputSurvey } from './survey-files.js';

/** What a record should say from now on, or undefined if it is of no more use. */
function recordNow(
  input: Input,
  each: Remembered,
  { fileOf, displaced }: FileChanges,
  isWhole: boolean,
): Consumed | undefined {
  const [{ entry }, file] = [each, fileOf.get(each)];
  if (file) return (entry.fingerprint ? consumedEntry : seenEntry)(input, file);
  // It may be one of the files that are left for a later run.
  if (!isWhole) return entry;
  // Files are given up by name, so it needs one that the other file does not have.
  if (displaced.has(each))
    return asGone({ ...entry, name: `${entry.name} of ${new Date(Number(timeIn(entry.stamp))).toISOString()}` });
  return entry.fingerprint ? asGone(entry) : undefined;
}

function restampsOf(input: Input, { remembered, isWhole }: InputSurvey, changes: FileChanges): Restamp[] {
  return remembered.flatMap((each) => restamp('consumed', each.entry, recordNow(input, each, changes, isWhole)));
}

/** The consumed files whose rows a rebuild would not read under any name. */
function lostFiles(input: Input, { files }: InputSurvey, changes: FileChanges): Consumed[] {
  const { missing, displaced, previous, added } = changes;
  const read = [...previous, ...added];
  const links = new Set(files.flatMap((file) => file.links ?? []));
  const keyOf = (file: Sighting): string => (input.skipDuplicates ? file.fingerprint : packingKey(file));
  const kept = new Set(read.map(keyOf));
  return missing
    .filter((each) => !displaced.has(each) && !links.has(each.name) && !kept.has(keyOf(each)))
    .map(({ entry }) => entry);
}

/** It is no use to put back a file that is there, and that the pattern passes over. */
async function unmatchedAdvice(lost: string[], { source }: Input, { project }: RunScope): Promise<string> {
  for (const name of lost) {
    if (await findFile(project.root, name))
      return ` ${name} is still there, but ${source} does not read it. To keep its rows, rename it or change the pattern.`;
  }
  return '';
}

function selectTracked(
  input: Input,
  survey: InputSurvey,
  changes: FileChanges,
  fresh: boolean,
  scope: RunScope,
): Selection {
  const { previous, changed, spare, missing, fileOf } = changes;
  const added = parsePattern(input.source).inOrder(changes.added);
  const current = [...previous, ...added];
  // A deleted file's rows are still in the outputs, unless those are being rebuilt.
  const copyOf = repeatsAmong<Sighting>(
    [...previous, ...(fresh ? [] : missing), ...added],
    ({ fingerprint }) => fingerprint,
  );
  const recognised = new Set(fileOf.values());
  const newSpares = [...spare].filter((file) => !recognised.has(file));
  noteRepeats(input, { ...changes, added, spare: new Set(newSpares) }, copyOf, scope);
  for (const { name } of changes.displaced) {
    const fate = fresh ? 'The rebuild drops its rows.' : 'Its rows stay.';
    scope.recorder.note(`The file that was consumed as ${name} is gone, and another known file has its name. ${fate}`);
  }

  const wanted = (file: KnownFile): boolean => !(input.skipDuplicates && copyOf.has(file));
  const views = { added: fresh ? current : added, previous: fresh ? [] : previous, current, snapshot: current };
  const files = views[input.view].filter(wanted);
  const isNew = new Set(added);
  const delivered = deliveredFiles(input, files, (file) => ({
    state: changed.has(file) ? 'changed' : isNew.has(file) ? 'new' : 'known',
    copyOf: copyOf.get(file)?.name,
  }));
  return {
    ...reading(input, files, scope),
    delivered: { files: delivered, isFirst: previous.length + missing.length === 0 },
    arrived: added.some(wanted) || changed.size > 0,
    consumed: [
      ...views.added.map((file) => consumedEntry(input, file)),
      ...(fresh ? [...spare] : newSpares).map((file) => seenEntry(input, file)),
    ],
    restamped: [...survey.restamped, ...(fresh ? [] : restampsOf(input, survey, changes))],
    sample: current.at(-1) && reading(input, current.slice(-1), scope).open,
  };
}

function noteRepeats(
  input: Input,
  changes: FileChanges,
  copyOf: Map<Sighting, Sighting>,
  { recorder }: RunScope,
): void {
  const fate = input.skipDuplicates ? 'It is skipped.' : "It is read again; duplicates: 'skip' would pass over it.";
  for (const file of changes.added) {
    if (copyOf.has(file)) recorder.note(`${file.name} has the same content as ${copyOf.get(file)?.name}. ${fate}`);
  }
  for (const [{ name, entry }, file] of changes.fileOf) {
    if (entry.fingerprint && name !== file.name && !changes.changed.has(file))
      recorder.note(`${file.name} was consumed as ${name}, and is no new delivery.`);
  }
  for (const { name } of changes.spare)
    recorder.note(`${name} is the file beside it in another packing. It is skipped.`);
}

/** An input of which each delivery is read once. */
export function planTracked(input: Input, survey: InputSurvey, data: JobData, scope: RunScope): InputPlan {
  const changes = compareFiles(survey);
  const [[file, name] = []] = changes.changed;
  return {
    input,
    rebuildReason: file && `${name} ${name === file.name ? 'changed' : `became ${file.name}`} after it was consumed`,
    async select(fresh) {
      const lost = fresh ? lostFiles(input, survey, changes) : [];
      await refuseLoss(lost, data, scope, (names) => unmatchedAdvice(names, input, scope));
      return selectTracked(input, survey, changes, fresh, scope);
    },
  };
}
