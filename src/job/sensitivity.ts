import { looseName } from '../formats/match-names.js';
import { familyOf } from '../stats/deliveries/family.js';
import type { Sensitivity } from '../stats/sensitive.js';
import { readsDataset } from './inputs/table.js';
import type { JobManifest } from './manifest.js';

/** Gives any of these jobs' sensitive columns. A mark follows a dataset to the jobs that read it. */
export function sensitivityAmong(jobs: JobManifest[]): (job: JobManifest) => Sensitivity {
  const writers = new Map(jobs.flatMap((job) => job.outputs.map(({ dataset }) => [dataset, job] as const)));
  return (job) => {
    const lineage = new Set([job]);
    for (const { inputs } of lineage) {
      for (const { source } of inputs.filter(readsDataset)) {
        const writer = writers.get(source);
        if (writer) lineage.add(writer);
      }
    }
    const columns = [...lineage].flatMap(({ inputs, outputs }) =>
      [...inputs, ...outputs].flatMap(({ schema }) => schema?.columns ?? []),
    );
    const marked = columns.filter(({ sensitive }) => sensitive);
    return {
      marked: marked.map(({ name }) => looseName(name)),
      plain: marked.length > 0 ? columns.map(({ name }) => looseName(name)) : [],
      families: [...new Set(marked.map(({ type }) => familyOf(type)))],
      derived: [...job.inputs.filter(readsDataset), ...job.outputs].map(({ name }) => name),
    };
  };
}
