import { statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { parsePattern } from '../datasets/pattern.js';
import { readsFiles } from '../job/inputs/table.js';
import { loadJob } from '../job/load.js';
import type { Project } from '../job/project.js';
import { checkOverrides } from '../job/resolve-job.js';
import { type Input, swapSource } from '../job/resolve-sources.js';
import { MIN_RUNS } from '../stats/baseline/warm-up.js';
import type { DriftSettings } from '../stats/drift-settings.js';
import { atPlace } from '../support/at-place.js';
import { UsageError } from '../support/errors.js';
import { isoTime } from '../support/iso-time.js';
import { plural } from '../support/plural.js';
import { type Replayed, replayDeliveries } from '../testing/replay-deliveries.js';
import { printable } from './table.js';

export interface Replay {
  /** Other places for inputs, by name. If any is given, only those are replayed. */
  input?: Record<string, string>;
  sensitivity?: DriftSettings['sensitivity'];
  timezone?: string;
  json?: boolean;
}

/** A folder takes the place of the pattern's own folder, so that dates in the names still count. */
function movedTo(root: string, input: Input, path: string): Input {
  const isFolder = path.endsWith('/') || statSync(resolve(root, path), { throwIfNoEntry: false })?.isDirectory();
  if (!isFolder) return swapSource(input, path);
  const { base, depth } = parsePattern(input.source);
  const below =
    readsFiles(input) && depth > 0
      ? input.source.slice(base === '.' ? 0 : base.length)
      : `*${posix.extname(input.source)}`;
  return swapSource(input, `${path.replace(/\/+$/, '')}/${below}`);
}

export async function backtestDeliveries(
  project: Project,
  name: string,
  { input: paths, json, ...options }: Replay,
): Promise<void> {
  const loaded = await loadJob(project, name);
  checkOverrides('input', paths, loaded.inputs);
  const inputs = loaded.inputs
    .filter((input) => (paths ? Object.hasOwn(paths, input.name) : readsFiles(input)))
    .map((input) => (paths ? movedTo(project.root, input, paths[input.name] ?? '') : input));
  if (inputs.length === 0 || !inputs.every(readsFiles)) {
    throw new UsageError(`Only deliveries of files can be replayed, and that leaves nothing of job "${name}".`);
  }
  const { sensitivity = loaded.manifest.drift.sensitivity, timezone = loaded.manifest.timezone } = options;
  const job = {
    ...loaded,
    manifest: { ...loaded.manifest, timezone, drift: { ...loaded.manifest.drift, sensitivity } },
  };

  const all: Replayed[] = [];
  for (const input of inputs) {
    const replayed = await atPlace(`input "${input.name}"`, () => replayDeliveries(project, job, input));
    if (!json) print(input.name, replayed);
    all.push(...replayed);
  }
  if (json) console.log(JSON.stringify(all.map(({ at, ...replayed }) => ({ timestamp: isoTime(at), ...replayed }))));
}

function print(input: string, replayed: Replayed[]): void {
  for (const { files, drift, error } of replayed.filter((each) => each.error ?? each.drift.length > 0)) {
    console.log(printable(files[0] + (files.length > 1 ? ` and ${plural(files.length - 1, 'more file')}` : '')));
    for (const words of error === null ? drift : [`Failed: ${error}`]) console.log(`  ${printable(words)}`);
  }
  const drifted = replayed.filter(({ drift }) => drift.length > 0).length;
  const failed = replayed.filter(({ error }) => error !== null).length;
  const outcome = `${drifted} of ${replayed.length} deliveries drifted${failed > 0 ? `, and ${failed} could not be read` : ''}`;
  console.log(`${input}: ${outcome}. The first ${MIN_RUNS} only teach what is usual.`);
}
