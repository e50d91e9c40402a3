import { readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../support/errors.js';

const FOLDER = 'scratch';
const NAME = /^(?<host>.+)\.(?<pid>\d+)\.\d+$/;
/** Whether another machine's process lives cannot be asked, so its folders are left this long. */
const FOREIGN_AGE_MS = 7 * 86_400_000;

let made = 0;

/** The path of a folder for one run's temporary files. The run creates it if it needs it. */
export function newScratchPath(stateDir: string): string {
  return join(stateDir, FOLDER, `${hostname()}.${process.pid}.${++made}`);
}

/** A folder that resists is left for the next sweep. */
export async function removeScratch(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true }).catch(() => {});
}

/** Removes the folders of runs whose supervisor was killed. */
export async function sweepScratch(stateDir: string): Promise<void> {
  for (const name of await readdir(join(stateDir, FOLDER)).catch(() => [])) {
    const path = join(stateDir, FOLDER, name);
    const { host, pid } = NAME.exec(name)?.groups ?? {};
    const changed = (await stat(path).catch(() => undefined))?.mtimeMs;
    if (host && changed && isAbandoned(host, Number(pid), changed)) await removeScratch(path);
  }
}

function isAbandoned(host: string, pid: number, changed: number): boolean {
  if (host !== hostname()) return changed < Date.now() - FOREIGN_AGE_MS;
  // A restarted container gives its process the same id again.
  if (pid === process.pid) return changed < performance.timeOrigin;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}
