import type { Fetches } from '../../job/inputs/kind.js';
import type { Input } from '../../job/resolve-sources.js';
import type { RunScope } from '../scope.js';
import type { InputPlan, Selection } from './input-plan.js';

/** Such an input keeps no record of what it gave: it is new to every run. */
export async function planFetched(input: Input, kind: Fetches, { project, context }: RunScope): Promise<InputPlan> {
  const files = [input.source];
  const selection: Selection = {
    arrived: true,
    consumed: [],
    restamped: [],
    files,
    lineage: { input: input.name, files, fileCount: 1 },
    open: () => kind.fetch(input, { root: project.root, context }),
  };
  return { input, select: async () => selection };
}
