import { pathByName } from '../../datasets/listing.js';
import type { DataFile, JobData, StagedVersion } from '../../datasets/model.js';
import { type PartitionValues, partitionIds, valuesOfFile } from '../../datasets/partitions.js';
import { parsePattern } from '../../datasets/pattern.js';
import { getEngine } from '../../frame/engine.js';
import type { Relation } from '../../frame/relation.js';
import type { Input } from '../../job/resolve-sources.js';
import { quoteName } from '../../schema/quote.js';
import { plural } from '../../support/plural.js';
import type { RunScope } from '../scope.js';
import { isTracked, type Selection } from './input-plan.js';

/** What a run took in. */
export interface RunReading {
  data: JobData;
  inputs: { input: Input; selection: Selection; relation: Relation }[];
  /** The transform looked at the slot, the time, parameters or earlier rows, so it may have passed over a file. */
  isSelective: boolean;
}

type Source = RunReading['inputs'][number];

function namedColumns({ input }: Source): string[] {
  return input.kind === 'files' ? parsePattern(input.source).columns.map(({ name }) => name) : [];
}

/** The inputs whose files stand for partitions, and the partition columns that their names give. */
function naming({ inputs }: RunReading, partitionBy: string[]): { sources: Source[]; names: string[] } | undefined {
  const tracked = inputs.filter(({ input }) => isTracked(input) && input.view !== 'previous');
  const driving = tracked.length > 0 ? tracked : inputs;
  const sources = driving.filter((source) => partitionBy.every((name) => namedColumns(source).includes(name)));
  if (sources.length > 0) return { sources, names: partitionBy };
  // A file that names only some of the columns speaks for their partitions only if no other file can share in them.
  const [only, other] = driving;
  const names = only && !other ? namedColumns(only) : [];
  const isAlone = !/[*?[{]/.test(only?.input.source.replace(/\{\w+(:[^{}]*)?\}/g, '') ?? '');
  return names.length > 0 && isAlone && names.every((name) => partitionBy.includes(name))
    ? { sources: driving, names }
    : undefined;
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
  const { sources = [], names = [] } = naming(reading, partitionBy) ?? {};
  if (names.length === 0) return [];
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
  const emptied = left.filter(({ id }) => settled.has(id) || !filled.has(id)).map(({ file }) => file);
  if (emptied.length === 0) return [];

  // A transform that moves the day leaves a partition without a file at one end, and a file without one at the other.
  const earlier = await named(({ input }) =>
    reading.data.consumed.filter((entry) => entry.input === input.name).map(({ name }) => name),
  );
  const partitions = new Set(storedIds);
  const isMoved = storedIds.some((id) => !earlier.has(id)) && [...earlier].some((id) => !partitions.has(id));
  const what = `${plural(new Set(emptied.map(({ partition }) => partition)).size, 'partition')} of dataset "${dataset}"`;
  recorder.note(
    isMoved
      ? `The files named for ${what} gave no rows. The old rows stay, since its partitions do not follow the files' names.`
      : `The run empties ${what}, whose files gave no rows.`,
  );
  return isMoved ? [] : emptied;
}
