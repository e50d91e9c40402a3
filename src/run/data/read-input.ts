import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { getEngine } from '../../frame/engine.js';
import { emptyRelation, type Relation } from '../../frame/relation.js';
import { type IngestSettings, ingest } from '../../ingest/ingest.js';
import type { IngestSource } from '../../ingest/source.js';
import type { InputSummary } from '../../job/context.js';
import { columnsFromNames } from '../../job/inputs/table.js';
import type { Input } from '../../job/resolve-sources.js';
import { withCategories } from '../../stats/categories.js';
import type { Profile } from '../../stats/profile-model.js';
import { inputStats } from '../../stats/run-stats.js';
import { joinLocation } from '../../storage/location.js';
import { storageFor } from '../../storage/storage.js';
import { PermanentError, TidemarkError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { judgeDeliveries } from '../deliveries/judge-deliveries.js';
import type { RunScope } from '../scope.js';
import { isTracked, type Selection } from './input-plan.js';

export interface ReadInput extends InputSummary {
  relation: Relation;
  profile: Profile;
}

async function firstReject(rejectsFile: string): Promise<string> {
  const input = createReadStream(rejectsFile);
  const { value } = await createInterface({ input })[Symbol.asyncIterator]().next();
  input.destroy();
  const { file, position, reason } = JSON.parse(value);
  return `${file}:${position}: ${reason}`;
}

async function quarantine(rejectsFile: string, input: Input, rows: number, scope: RunScope): Promise<void> {
  const path = `_rejects/${scope.request.runId}-${input.name}-${randomUUID().slice(0, 8)}.jsonl`;
  const location = joinLocation(scope.project.datasetsRoot, path);
  await scope.host.reserve([path], 'rejects');
  await (await storageFor(location)).put(rejectsFile, location);
  scope.recorder.details.rejects.push({ input: input.name, path, rows });
}

/** Stands in for an input that has no file to read in this run, so that its frame still has columns. */
async function withoutRows(input: Input, selection: Selection, settings: IngestSettings): Promise<IngestSource> {
  const name = input.source;
  if (input.schema) {
    const fromNames = columnsFromNames(input);
    const own = input.schema.columns.filter((column) => !fromNames.some((each) => each.name === column.name));
    return { name, relation: emptyRelation(own), columns: fromNames.map((column) => ({ ...column, value: null })) };
  }
  if (!selection.sample) {
    throw new TidemarkError(`no file matches ${name} yet, so its columns are unknown. Give the input a schema.`);
  }
  const { relation } = await ingest(await selection.sample(), settings);
  return { name, relation: emptyRelation(relation.columns) };
}

/** A file that cannot be read holds up every later one, so its error tells how to get past it. */
function withWayPast(error: unknown, input: Input, { files }: Selection, { job }: RunScope): unknown {
  if (!(error instanceof TidemarkError && isTracked(input))) return error;
  const file = files.find((name) => name === error.dataFile);
  if (file)
    error.message += `\nTo let later files through: tidemark set-aside ${job.manifest.name} ${JSON.stringify(file)}`;
  return error;
}

/** Reads, validates and measures one input. Bad rows are quarantined even if there are too many to go on. */
export async function readInput(
  input: Input,
  selection: Selection,
  textColumns: string[],
  scope: RunScope,
): Promise<ReadInput> {
  const { recorder } = scope;
  const engine = await getEngine();
  const rejectsFile = join(engine.scratch, `${engine.uniqueName('rejects')}.jsonl`);
  const opened = await selection.open();
  const settings = { schema: input.schema, options: input.readOptions, textColumns, rejectsFile };
  const sources = opened.length > 0 ? opened : [await withoutRows(input, selection, settings)];
  const ingested = await ingest(sources, { ...settings, uniquePerSource: isTracked(input) }).catch((error) => {
    throw withWayPast(error, input, selection, scope);
  });
  const { relation, read, rejected, profile, notes } = ingested;
  for (const table of ingested.tables) scope.onLoaded?.(table, relation.columns.length);

  for (const note of notes) recorder.note(`input "${input.name}": ${note}`);
  recorder.details.profiles[input.name] = await withCategories(profile, relation, input.schema);
  recorder.addStats(inputStats(input.name, profile, rejected));
  recorder.log.info(
    `Read ${plural(read, 'row')} of "${input.name}"${rejected > 0 ? `, and rejected ${rejected}` : ''}.`,
  );

  if (rejected > 0) {
    const first = await firstReject(rejectsFile);
    await quarantine(rejectsFile, input, rejected, scope);
    if (rejected / read > input.maxRejected) {
      throw new PermanentError(
        `${rejected} of ${read} rows were rejected, more than maxRejected (${input.maxRejected}) allows. The first is ` +
          `${first}. List them with "tidemark rejects ${scope.request.runId}".`,
      );
    }
  }
  recorder.intake.push(await judgeDeliveries(input, selection, ingested, scope));
  return { relation, profile, read, rejected, files: selection.files };
}
