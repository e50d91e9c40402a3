import type { Command } from 'commander';
import type { DatasetVersion, InputLineage } from '../../datasets/model.js';
import { listDatasets, listVersions, requireVersion, type StoredVersion } from '../../state/datasets/versions.js';
import { isoTime } from '../../support/iso-time.js';
import { positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { formatTime, oneLine } from '../run-output.js';
import { printTable } from '../table.js';
import { withState } from '../with-state.js';

interface Options {
  limit: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('datasets')
    .helpGroup('Data:')
    .summary("list datasets, or one dataset's versions")
    .description(
      'Lists the datasets. With a name, lists its retained versions, newest first, and where each came from.',
    )
    .argument('[dataset]')
    .option('--limit <count>', 'the most versions', positiveInteger, 20)
    .option('--json', 'print a JSON array')
    .addHelpText('after', '\nExample:\n  tidemark datasets country_history')
    .action(async (name: string | undefined, { limit, json }: Options, command: Command) => {
      await withState(await projectOf(command), async ({ db }) => {
        if (name !== undefined) await requireVersion(db, name);
        const versions = name === undefined ? await listDatasets(db) : await listVersions(db, name, { limit });
        if (json) console.log(JSON.stringify(versions.map(versionJson)));
        else if (name !== undefined) printVersions(versions);
        else if (versions.length > 0) printDatasets(versions);
        else console.error('There are no datasets yet. A data job makes its own in its first run.');
      });
    });
}

function versionJson({ commit, rewrittenIn, key, slot, createdAt, ...version }: StoredVersion): object {
  return { ...version, createdAt: isoTime(createdAt) };
}

function printDatasets(versions: DatasetVersion[]): void {
  const rows = versions.map((each) => [each.dataset, each.version, each.rows, each.job, formatTime(each.createdAt)]);
  printTable(['DATASET', 'VERSION', 'ROWS', 'JOB', 'UPDATED'], rows);
}

function describeLineage({ dataset, version, files = [], fileCount = 0 }: InputLineage): string[] {
  if (dataset !== undefined) return version === undefined ? [] : [`${dataset}@${version}`];
  return fileCount > 1 ? [`${files[0]} and ${fileCount - 1} more`] : files;
}

function printVersions(versions: DatasetVersion[]): void {
  const rows = versions.map(({ version, change, rows, runId, createdAt, lineage }) => {
    return [version, change, rows, runId, formatTime(createdAt), oneLine(lineage.flatMap(describeLineage).join(', '))];
  });
  printTable(['VERSION', 'CHANGE', 'ROWS', 'RUN', 'CREATED', 'FROM'], rows);
}
