import { pathByName } from '../../datasets/listing.js';
import type { DataFile, JobData, StagedVersion } from '../../datasets/model.js';
import { type PartitionValues, partitionIds, valuesOfFile } from '../../datasets/partitions.js';
import { parsePattern } from '../../datasets/pattern.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import { columnsFromNames } from '../../job/inputs/table.js';
import type { Input } from '../../job/resolve-sources.js';
import { quoteName } from '../../schema/quote.js';
import type { Profile } from '../../stats/profile-model.js';
import { plural } from '../../support/plural.js';
import type { RunScope } from '../scope.js';
import { isTracked, type Selection } from './input-plan.js';

/** What a run took in. */
export interface RunReading {
  data: JobData;
  inputs: { input: Input; selection: Selection; relation: Relation; profile: Profile }[];
  /** The transform looked at the slot, the time, parameters or earlier rows, so it may have passed over a file. */
  isSelective: boolean;
}

type Source = RunReading['inputs'][number];

function namedColumns({ input }: Source): string[] {
  return columnsFromNames(input).map(({ name }) => name);
}

/** No other file can have the same values in its name. */
function isAlone({ input }: Source): boolean {
  return !/[*?[{]/.test(input.source.replace(/\{\w+(:[^{}]*)?\}/g, ''));
}

interface Naming {
  /** The inputs whose files stand for partitions. */
  sources: Source[];
  /** The partition columns that their names give. */
  names: string[];
  /** The run's rows may come from other inputs too, and these files may be no more than a look-up table. */
  hasOthers: boolean;
}

function naming({ inputs }: RunReading, partitionBy: string[]): Naming | undefined {
  const tracked = inputs.filter(({ input }) => isTracked(input) && input.view !== 'previous');
  const driving = tracked.length > 0 ? tracked : inputs;
  // A file that names only some of the columns stands for all their partitions, unless other files can share in them.
  const standsFor = (source: Source): string[] => {
    const own = namedColumns(source);
    const named = partitionBy.filter((name) => own.includes(name));
    return named.length === partitionBy.length || (named.length === own.length && isAlone(source)) ? named : [];
  };
  const names = driving.map(standsFor).find(({ length }) => length > 0);
  if (!names) return undefined;
  const sources = driving.filter((source) => String(standsFor(source)) === String(names));
  const others = driving.filter((source) => !sources.includes(source));
  const areRivals = others.some(({ relation }) =>
    names.every((name) => relation.columns.some((each) => each.name === name)),
  );
  return areRivals ? undefined : { sources, names, hasOthers: others.length > 0 };
}

function valuesInNames(files: string[], { input }: Source, names: string[], root: string): PartitionValues[] {
  const [pathOf, { valuesOf }] = [pathByName(root, input.source), parsePattern(input.source)];
  return files
    .flatMap((name) => pathOf(name) ?? [])
    .map(valuesOf)
    .map((parts) => names.map((name) => parts.find((part) => part.name === name)?.value ?? null));
}

async function valuesInRows({ relation }: Source, names: string[]): Promise<PartitionValues[]> {
  const texts = names.map((name) => `CAST(${quoteName(name)} AS VARCHAR)`);
  const rows = await (await getEngine()).rows<{ values: PartitionValues }>(
    `SELECT [${texts.join(', ')}] AS "values" FROM (SELECT DISTINCT ${names.map(quoteName).join(', ')} FROM (${relation.sql}))`,
  );
  return rows.map(({ values }) => values);
}

/**
 * The stored files of the partitions that a run's files stand for by their names, but that it has written no row to:
 * a day that comes again with only a header is empty.
 */
export async function emptiedFiles(
  { dataset, partitionBy, columns, removed }: StagedVersion,
  stored: DataFile[],
  reading: RunReading,
  { project, recorder }: RunScope,
): Promise<DataFile[]> {
  const found = naming(reading, partitionBy);
  if (!found) return [];
  const { sources, names, hasOthers } = found;
  const idsOf = async (of: (source: Source) => PartitionValues[] | Promise<PartitionValues[]>, among = sources) => {
    const values: PartitionValues[][] = [];
    for (const source of among) values.push(await of(source));
    return new Set(await partitionIds(values.flat(), names, columns));
  };
  const named = (filesOf: (source: Source) => string[], among?: Source[]): Promise<Set<string>> =>
    idsOf((source) => valuesInNames(filesOf(source), source, names, project.root), among);

  const places = names.map((name) => partitionBy.indexOf(name));
  const storedValues = stored.map(valuesOfFile).map((values) => places.map((at) => values[at] ?? null));
  const storedIds = await partitionIds(storedValues, names, columns);
  const replaced = new Set(removed);
  let left = stored
    .map((file, at) => ({ file, id: storedIds[at] ?? '' }))
    .filter(({ file }) => !replaced.has(file.path));
  for (const source of sources) {
    const read = await named(({ selection }) => selection.files, [source]);
    left = left.filter(({ id }) => read.has(id));
  }
  if (left.length === 0) return [];

  // A file that is read only once has had its say, whatever the transform made of it.
  const settled = await named(({ input, selection }) =>
    (selection.delivered?.files ?? [])
      .filter(
        ({ state }) => (state === 'new' || state === 'changed') && (input.view === 'added' || !reading.isSelective),
      )
      .map(({ name }) => name),
  );
  const filled = await idsOf((source) => valuesInRows(source, names));
  const unwritten = left.filter(({ id }) => settled.has(id) || !filled.has(id));
  if (unwritten.length === 0) return [];

  // A transform that moves the day leaves a partition without a file at one end, and a file without one at the other.
  const earlier = await named(({ input }) =>
    reading.data.consumed.filter((entry) => entry.input === input.name).map(({ name }) => name),
  );
  const partitions = new Set(storedIds);
  const isMoved = storedIds.some((id) => !earlier.has(id)) && [...earlier].some((id) => !partitions.has(id));
  const isSure = ({ id }: { id: string }): boolean => !isMoved && !(hasOthers && filled.has(id));
  const tell = (some: typeof unwritten, words: (what: string) => string): void => {
    const count = new Set(some.map(({ file }) => file.partition)).size;
    if (count > 0) recorder.note(words(`${plural(count, 'partition')} of dataset "${dataset}"`));
  };
  const emptied = unwritten.filter(isSure);
  tell(emptied, (what) => `The run empties ${what}, whose files gave no rows.`);
  tell(
    unwritten.filter((each) => !isSure(each)),
    (what) => `The files named for ${what} gave no rows. The old rows stay, since they may be from other files.`,
  );
  return emptied.map(({ file }) => file);
}
