import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeParquet } from '../../formats/parquet.js';
import { relationOf } from '../../frame/frame.js';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import { TidemarkError } from '../../support/errors.js';
import type { Json } from '../../support/json.js';
import { type Baseline, baselineFolder, inputFolder, outputFile, RECORD, readBaseline } from './baseline-files.js';
import { freezeInputs } from './freeze-inputs.js';
import { type Conditions, replay } from './replay.js';

export interface Recording {
  /** Freeze the current inputs, in place of those that the baseline has. */
  refreshInputs: boolean;
  params: Record<string, Json>;
}

/** Records what the job gives on its baseline inputs. If that fails, the earlier baseline stays as it was. */
export async function recordBaseline(
  project: Project,
  job: LoadedJob,
  { refreshInputs, params }: Recording,
): Promise<Baseline> {
  const { name } = job.manifest;
  const folder = join(project.root, baselineFolder(name));
  const earlier = readBaseline(project.root, name);
  if (!earlier && existsSync(folder)) {
    throw new TidemarkError(
      `${baselineFolder(name)} exists but has no ${RECORD}. Move it away: recording would replace it.`,
    );
  }
  mkdirSync(dirname(folder), { recursive: true });
  const work = mkdtempSync(join(dirname(folder), '.baseline-'));
  const remove = (): void => rmSync(work, { recursive: true, force: true });
  process.once('exit', remove);
  try {
    const draft = join(work, 'new');
    const stillKnown = Object.entries(earlier?.params ?? {}).filter(([param]) =>
      Object.hasOwn(job.manifest.params, param),
    );
    const all = { ...Object.fromEntries(stillKnown), ...params };
    const kept =
      earlier && !refreshInputs ? keepInputs(earlier, job, folder, draft) : await takeInputs(project, job, draft, all);
    const baseline = await recordResults(project.root, name, draft, { ...kept, params: all });
    if (earlier) renameSync(folder, join(work, 'old'));
    renameSync(draft, folder);
    return baseline;
  } finally {
    process.off('exit', remove);
    remove();
  }
}

type Frozen = Omit<Conditions, 'params'>;

function keepInputs({ env, now, inputs }: Baseline, job: LoadedJob, folder: string, draft: string): Frozen {
  const read = inputs.filter((input) => job.inputs.some(({ name }) => name === input));
  for (const input of read) cpSync(inputFolder(folder, input), inputFolder(draft, input), { recursive: true });
  return { env, now, inputs: read };
}

async function takeInputs(
  project: Project,
  job: LoadedJob,
  draft: string,
  params: Recording['params'],
): Promise<Frozen> {
  const now = new Date().toISOString();
  await freezeInputs(project, job, draft, { now, params });
  return { env: project.env, now, inputs: job.inputs.map(({ name }) => name) };
}

async function recordResults(root: string, name: string, draft: string, conditions: Conditions): Promise<Baseline> {
  const { run } = await replay(root, name, draft, conditions);
  for (const [output, frame] of Object.entries(run.outputs)) {
    const file = outputFile(draft, output);
    mkdirSync(dirname(file), { recursive: true });
    await writeParquet(await relationOf(frame), file);
  }
  const baseline: Baseline = { format: 1, ...conditions, outputs: Object.keys(run.outputs), stats: run.stats };
  writeFileSync(join(draft, RECORD), `${JSON.stringify(baseline, null, 2)}\n`);
  return baseline;
}
