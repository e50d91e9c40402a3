import { compareFiles, type FileChanges, type KnownFile } from '../../datasets/compare-files.js';
import { fingerprint } from '../../datasets/fingerprint.js';
import { listFiles, type MatchedFile, sizeIn, withoutSetAside } from '../../datasets/listing.js';
import type { Consumed, JobData } from '../../datasets/model.js';
import { parsePattern } from '../../datasets/pattern.js';
import { lookAgain, settle } from '../../datasets/settle.js';
import type { Input } from '../../job/resolve-sources.js';
import { atPlace } from '../../support/at-place.js';
import { PermanentError, TidemarkError } from '../../support/errors.js';
import type { ReadFile } from '../deliveries/model.js';
import type { RunScope } from '../scope.js';
import { type InputPlan, isTracked, type Selection } from './input-plan.js';
import { refuseLoss } from './refuse-loss.js';

const PATIENCE_MS = 60_000;
const FILES_IN_LINEAGE = 100;

/** The listed files as they are once settled, less the new ones that can be left for a later run. */
async function settledFiles(listed: MatchedFile[], known: Map<string, Consumed>, input: Input, scope: RunScope) {
  const { clock, signal, recorder } = scope;
  const unseen = listed.filter((file) => known.get(file.name)?.stamp !== file.stamp);
  const canWait = (file: MatchedFile): boolean => isTracked(input) && !known.has(file.name);
  const patienceMs = unseen.every(canWait) ? 0 : PATIENCE_MS;
  const { settled, changing } = await settle(unseen, { settleMs: input.settleMs, patienceMs, clock, signal });
  for (const file of changing) {
    if (!canWait(file))
      throw new TidemarkError(`${file.name} is still being written. To read it anyway, set settle: '0s'.`);
    recorder.note(`${file.name} is still being written, and is left for a later run.`);
  }
  const byName = new Map(settled.map((file) => [file.name, file]));
  return listed.flatMap((file) => (known.get(file.name)?.stamp === file.stamp ? file : (byName.get(file.name) ?? [])));
}

function entryFor(input: Input): (file: KnownFile) => Consumed {
  return ({ name, stamp, fingerprint }) => ({ input: input.name, name, stamp, fingerprint });
}

function reading(input: Input, files: MatchedFile[]): Pick<Selection, 'files' | 'lineage' | 'open' | 'verify'> {
  const { valuesOf } = parsePattern(input.source);
  const names = files.map((file) => file.name);
  return {
    files: names,
    lineage: { input: input.name, files: names.slice(0, FILES_IN_LINEAGE), fileCount: names.length },
    open: async () =>
      files.map(({ name, location, path }) => ({ name, location, columns: atPlace(name, () => valuesOf(path)) })),
    async verify() {
      for (const file of input.settleMs > 0 || isTracked(input) ? files : []) {
        if ((await lookAgain(file))?.stamp === file.stamp) continue;
        throw new TidemarkError(`${file.name} changed while it was read. If its writer pauses, set a longer settle.`);
      }
    },
  };
}

function delivered(
  input: Input,
  files: MatchedFile[],
  stateOf: (file: MatchedFile) => ReadFile['state'],
  isFirst: boolean,
  duplicateOf?: Map<string, string>,
): Selection['delivered'] {
  const { dateOf } = parsePattern(input.source);
  const read = files.map((file) => ({
    name: file.name,
    stamp: file.stamp,
    modifiedAt: file.modifiedAt,
    copyOf: duplicateOf?.get(file.name),
    date: atPlace(file.name, () => dateOf(file.path)),
    state: stateOf(file),
  }));
  return { files: read, isFirst };
}

function selectSnapshot(input: Input, files: MatchedFile[], known: Map<string, Consumed>, fresh: boolean): Selection {
  const unseen = files.filter((file) => known.get(file.name)?.stamp !== file.stamp);
  const consumed = (fresh ? files : unseen).map((file) => entryFor(input)({ ...file, fingerprint: '' }));
  const stateOf = ({ name, stamp, size }: MatchedFile): ReadFile['state'] => {
    const before = known.get(name)?.stamp;
    if (before === undefined) return 'new';
    return before === stamp ? 'known' : sizeIn(before) === size ? 'restamped' : 'changed';
  };
  const selection = {
    ...reading(input, files),
    delivered: delivered(input, files, stateOf, known.size === 0),
    arrived: unseen.length > 0,
    consumed,
    restamped: [],
  };
  if (files.length > 0) return selection;
  // Reading nothing would replace the outputs with nothing, and call it a success.
  return { ...selection, open: () => Promise.reject(new TidemarkError(`no file matches ${input.source}.`)) };
}

function selectTracked(input: Input, changes: FileChanges, fresh: boolean, { recorder }: RunScope): Selection {
  const { added, previous, duplicateOf } = changes;
  for (const { name } of added.filter((file) => duplicateOf.has(file.name))) {
    const fate = input.skipDuplicates ? 'It is skipped.' : "It is read again; duplicates: 'skip' would pass over it.";
    recorder.note(`${name} has the same content as ${duplicateOf.get(name)}. ${fate}`);
  }
  const wanted = (file: KnownFile): boolean => !(input.skipDuplicates && duplicateOf.has(file.name));
  const current = [...previous, ...added];
  const views = { added: fresh ? current : added, previous: fresh ? [] : previous, current, snapshot: current };
  const files = views[input.view].filter(wanted);
  const states = new Map<MatchedFile, ReadFile['state']>([
    ...added.map((file) => [file, 'new'] as const),
    ...changes.changed.map((file) => [file, 'changed'] as const),
  ]);
  const isFirst = previous.length + changes.missing.length === 0;
  return {
    ...reading(input, files),
    delivered: delivered(input, files, (file) => states.get(file) ?? 'known', isFirst, duplicateOf),
    arrived: added.some(wanted) || changes.changed.length > 0,
    consumed: views.added.map(entryFor(input)),
    restamped: fresh ? [] : changes.touched.map(entryFor(input)),
    sample: current.at(-1) && reading(input, current.slice(-1)).open,
  };
}

/** An empty inbox is healthy, and so a mistyped pattern would be too. */
function reportNoMatch(input: Input, hasConsumed: boolean, { request, recorder }: RunScope): void {
  if (Object.hasOwn(request.inputs, input.name)) throw new PermanentError(`no file matches ${input.source}.`);
  if (isTracked(input) && !hasConsumed)
    recorder.note(`input "${input.name}": no file has ever matched ${input.source}.`);
}

export async function planFiles(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const consumed = data.consumed.filter(
    (entry) => entry.input === input.name && (entry.fingerprint || !isTracked(input)),
  );
  const known = new Map(consumed.map((entry) => [entry.name, entry]));
  const matched = await listFiles(scope.project.root, input.source);
  const listed = withoutSetAside(matched, data).filter(({ name }) => input.only?.has(name) ?? true);
  if (matched.length > 0 && !isTracked(input) && withoutSetAside(matched, data).length === 0)
    throw new TidemarkError(`every file that matches ${input.source} is set aside. Have one sent again.`);
  if (matched.length === 0) reportNoMatch(input, consumed.length > 0, scope);
  const files = await settledFiles(listed, known, input, scope);
  if (!isTracked(input)) return { input, select: async (fresh) => selectSnapshot(input, files, known, fresh) };

  const present: KnownFile[] = [];
  for (const file of files) {
    const entry = known.get(file.name);
    const content = entry?.stamp === file.stamp ? entry.fingerprint : await fingerprint(file.location);
    // A spread would copy each of what may be many thousands, and into a shape that is slow to read.
    present.push(Object.assign(file, { fingerprint: content }));
  }
  const changes = compareFiles(present, consumed);
  const [changed] = changes.changed;
  return {
    input,
    rebuildReason: changed && `${changed.name} changed after it was consumed`,
    async select(fresh) {
      if (!fresh) return selectTracked(input, changes, false, scope);
      const contents = new Set(present.map((file) => file.fingerprint));
      refuseLoss(
        changes.missing.filter((entry) => !(input.skipDuplicates && contents.has(entry.fingerprint))),
        data,
        scope,
      );
      return selectTracked(input, compareFiles(present, consumed, { rebuild: true }), true, scope);
    },
  };
}
