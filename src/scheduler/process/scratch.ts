import { randomInt } from 'node:crypto';
import { readdir, rm, stat, unlink } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../support/errors.js';

const FOLDER = 'scratch';
const PIPE = 'tidemark-pipe.';
const NAME = /^(?<host>.+)\.(?<pid>\d+)\.\d+$/;
/** Whether another machine's process lives cannot be asked, so its folders are left this long. */
const FOREIGN_AGE_MS = 7 * 86_400_000;

let made = 0;

/** The path of a folder for one run's temporary files. The run creates it if it needs it. */
export function newScratchPath(stateDir: string): string {
  return join(stateDir, FOLDER, `${hostname()}.${process.pid}.${++made}`);
}

/** A path for a named pipe. The state's file system may not take one, and a shared folder needs a name nobody can guess. */
export function newPipePath(): string {
  return join(tmpdir(), `${PIPE}${hostname()}.${process.pid}.${randomInt(2 ** 47)}`);
}

/** A folder that resists is left for the next sweep. */
export async function removeScratch(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true }).catch(() => {});
}

/** Removes the folders and pipes of runs whose supervisor was killed. */
export async function sweepScratch(stateDir: string): Promise<void> {
  // Anyone can put a folder with a pipe's name among the temporary files, so none is entered there.
  await Promise.all([sweep(join(stateDir, FOLDER), '', removeScratch), sweep(tmpdir(), PIPE, unlink)]);
}

async function sweep(folder: string, prefix: string, remove: (path: string) => Promise<void>): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    if (!name.startsWith(prefix)) continue;
    const path = join(folder, name);
    const { host, pid } = NAME.exec(name.slice(prefix.length))?.groups ?? {};
    const changed = (await stat(path).catch(() => undefined))?.mtimeMs;
    if (host && changed && isAbandoned(host, Number(pid), changed)) await remove(path).catch(() => {});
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
