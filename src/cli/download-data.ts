import { rmSync } from 'node:fs';
import { nameOf } from '../datasets/listing.js';
import { configureEngine } from '../frame/engine.js';
import type { Project } from '../job/project.js';
import { newScratchPath, sweepScratch } from '../scheduler/process/scratch.js';
import { TidemarkError, UsageError } from '../support/errors.js';
import { formatBytes } from '../support/format-bytes.js';
import { checkTarget, downloadFile } from '../testing/data/download.js';
import { createMask } from '../testing/data/mask.js';
import { maskKey } from '../testing/data/mask-key.js';
import type { Rewrite } from '../testing/data/rewrite-file.js';
import { type DatedFile, datedFiles, describeDates, type TestData, testDataOf } from '../testing/data/test-data.js';
import { sensitiveColumns } from '../testing/sensitive-columns.js';
import { exitOnSignals } from './exit-on-signals.js';
import { printTable } from './table.js';

export interface DownloadOptions {
  into?: string;
  sample?: number;
  by?: string;
  dryRun?: boolean;
}

export async function downloadData(
  project: Project,
  name: string,
  [first, last]: [string, string],
  { into, sample, by, dryRun }: DownloadOptions,
): Promise<void> {
  if (first > last) throw new UsageError(`${first} is after ${last}. Give the earlier day first.`);
  if (by !== undefined && sample === undefined) throw new UsageError('--by needs --sample.');
  const data = testDataOf(project, name, into);
  const all = await datedFiles(data, data.base);
  const files = all.filter(({ date }) => date >= first && date <= last);
  if (files.length === 0) {
    const present = describeDates(all.map(({ date }) => date));
    throw new TidemarkError(`${data.source} has no file from ${first} to ${last} (found: ${present}).`);
  }
  checkTarget(data, files);
  const sensitive = await sensitiveColumns(project);
  const summary = `${files.length} of ${all.length} files (${describeDates(files.map(({ date }) => date))})`;
  const target = nameOf(project.root, data.target);
  if (dryRun) {
    printTable(
      ['DATE', 'FILE', 'SIZE'],
      files.map(({ date, path, size }) => [date, path, formatBytes(size)]),
    );
    const names = [...sensitive].map(([loose, declared]) => declared?.name ?? loose).join(', ') || 'none';
    return console.log(`Would download ${summary} to ${target}. Masked where present: ${names}.`);
  }

  await useSweptScratch(project);
  const masked = await downloadAll(data, files, {
    read: data.read ?? {},
    sensitive,
    expected: data.sensitive ?? [],
    mask: await createMask(maskKey(project.stateDir, process.env.TIDEMARK_MASK_KEY)),
    sample: sample === undefined ? undefined : { share: sample, by },
  });
  console.log(`Downloaded ${summary} to ${target}. Masked: ${masked.join(', ') || 'no column'}.`);
}

/** The scratch folder holds real values. What a kill leaves of it, the next download or scheduler removes. */
async function useSweptScratch({ stateDir }: Project): Promise<void> {
  await sweepScratch(stateDir);
  const scratch = newScratchPath(stateDir);
  configureEngine({ scratch });
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
  exitOnSignals();
}

/** Gives the names of the columns that were masked. */
async function downloadAll(data: TestData, files: DatedFile[], rewrite: Rewrite): Promise<string[]> {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const columns = new Set<string>();
  let done = 0;
  for (const [at, file] of files.entries()) {
    const { masked, dropped } = await downloadFile(data, file, rewrite);
    for (const name of masked) columns.add(name);
    done += file.size;
    const notes = [
      rewrite.sensitive.size > 0 && masked.length === 0 && 'nothing to mask',
      dropped > 0 && `unreadable rows left out: ${dropped}`,
    ];
    const progress = `[${at + 1}/${files.length}] ${formatBytes(done)} of ${formatBytes(total)}`;
    console.error([progress, file.path, ...notes.filter(Boolean)].join('  '));
  }
  return [...columns];
}
