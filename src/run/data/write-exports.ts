import type { ExportScope } from '../../datasets/export/model.js';
import type { Exported, JobData } from '../../datasets/model.js';
import { rulesOf } from '../../schedule/triggers.js';
import { messageOf, PermanentError, TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import { type ExportTarget, exportTargets } from './export-targets.js';

function scopeOf({ dataset, identity, place }: ExportTarget, data: JobData, run: RunScope): ExportScope {
  const { host, project, recorder, signal } = run;
  const isThis = (each: Pick<Exported, 'dataset' | 'target'>) => each.dataset === dataset && each.target === identity;
  return {
    dataset,
    place,
    record: data.exported.find(isThis),
    mark: (version, stamp) => host.markExported(dataset, identity, version, stamp),
    contested: data.contested.some(isThis) ? 'this' : data.contested.length > 0 ? 'another' : undefined,
    isCheck: !rulesOf(run.request).doesWork,
    catalog: host,
    root: project.root,
    datasetsRoot: project.datasetsRoot,
    log: recorder.log,
    signal,
  };
}

/** Brings each export up to its dataset's latest version. One that fails does not hold up the others. */
export async function writeExports(scope: RunScope): Promise<void> {
  const data = await scope.host.jobData();
  const failures: string[] = [];
  let mayPass = false;
  for (const each of exportTargets(scope.job.outputs, data.exported)) {
    await each.write(scopeOf(each, data, scope), scope.context).catch((error) => {
      failures.push(`the export of dataset "${each.dataset}" to ${each.place} failed: ${messageOf(error)}`);
      mayPass ||= !(error instanceof PermanentError);
    });
  }
  if (failures.length > 0) throw new (mayPass ? TidemarkError : PermanentError)(failures.join('\n'));
}
