import { join } from 'node:path';
import { readParquet } from '../../formats/parquet.js';
import { type Frame, frameOf } from '../../frame/frame.js';
import { diffStats } from '../../stats/diff/diff-stats.js';
import type { CompareOptions } from '../../stats/diff/model.js';
import { TidemarkError } from '../../support/errors.js';
import { diffOutputs } from '../diff-outputs.js';
import { baselineFolder, outputFile, readBaseline } from './baseline-files.js';
import { replay } from './replay.js';

/** What today's code does differently on a job's baseline inputs. Nothing is published. */
export async function checkBaseline(root: string, name: string, options: CompareOptions): Promise<string[]> {
  const baseline = readBaseline(root, name);
  if (!baseline)
    throw new TidemarkError(`Job "${name}" has no baseline. Record one: tidemark regress ${name} --update`);
  const folder = join(root, baselineFolder(name));
  const { job, run } = await replay(root, name, folder, baseline);

  const recorded: [string, Frame][] = [];
  for (const output of baseline.outputs)
    recorded.push([output, frameOf(await readParquet([outputFile(folder, output)]))]);
  const outputs = await diffOutputs(job, run.outputs, Object.fromEntries(recorded), { ...options, exactTypes: true });

  const tables = [...baseline.inputs, ...baseline.outputs];
  const stats = Object.entries(baseline.stats).filter(([stat]) => isCompared(stat, tables, options));
  return [...outputs, ...diffStats(run.stats, Object.fromEntries(stats), options)];
}

/** A column that is left out takes its statistics, `TABLE.COLUMN.MEASURE`, with it. */
function isCompared(stat: string, tables: string[], { columns, ignore = [] }: CompareOptions): boolean {
  const [, table = '', column = ''] = /^([^.]+)\.(.+)\.[^.]+$/s.exec(stat) ?? [];
  return !tables.includes(table) || (!ignore.includes(column) && (columns?.includes(column) ?? true));
}
