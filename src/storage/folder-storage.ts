import { createHash } from 'node:crypto';
import { copyFile, mkdir, open, rename, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { codeOf } from '../support/errors.js';
import { listFolder, statFile } from './list-folder.js';
import type { Storage } from './model.js';
import { signatureOf } from './signature.js';

export const folderStorage: Storage = {
  list: (folder, { depth = Number.POSITIVE_INFINITY } = {}) => listFolder(folder, depth),

  stat: async (location) => statFile(location),

  read: async (location) => (await open(location)).createReadStream({ highWaterMark: 2 ** 20 }),

  localCopy: async (location) => location,

  withLocalCopy: (location, use) => use(location),

  async put(localFile, location) {
    const folder = dirname(location);
    const firstMade = await mkdir(folder, { recursive: true });
    const signature = await syncAndRename(localFile, location).catch((error) => {
      if (codeOf(error) !== 'EXDEV') throw error;
      return moveAcrossDevices(localFile, location);
    });
    // A new name lasts only once the folder that holds it is synced, and so does a new folder's.
    await sync(folder);
    for (let made = folder; firstMade && made.length >= firstMade.length; made = dirname(made)) {
      await sync(dirname(made));
    }
    return signature;
  },

  async remove(location, { pruneBelow } = {}) {
    await rm(location, { force: true });
    await rm(partialCopyOf(location), { force: true });
    if (pruneBelow === undefined) return;
    for (let folder = dirname(location); folder.startsWith(join(pruneBelow, sep)); folder = dirname(folder)) {
      try {
        await rmdir(folder);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') return;
      }
    }
  },
};

/** Always the same name for one location, so that a repeat replaces what a crash left. */
function partialCopyOf(location: string): string {
  const name = createHash('sha256').update(basename(location)).digest('hex').slice(0, 16);
  return join(dirname(location), `.tidemark-${name}.tmp`);
}

async function moveAcrossDevices(localFile: string, location: string): Promise<string> {
  const partial = partialCopyOf(location);
  // A frozen process may have the old one open, and go on writing to it.
  await rm(partial, { force: true });
  try {
    await copyFile(localFile, partial);
    const signature = await syncAndRename(partial, location);
    await rm(localFile);
    return signature;
  } finally {
    await rm(partial, { force: true });
  }
}

async function syncAndRename(from: string, to: string): Promise<string> {
  await sync(from);
  const { size, mtimeMs } = await stat(from);
  await rename(from, to);
  return signatureOf({ location: to, size, modifiedAt: mtimeMs, revision: '' });
}

async function sync(path: string): Promise<void> {
  const handle = await open(path);
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Whether a file is what a crash left of a `put`. Removing the location that it was meant for removes it too. */
export function isPartialCopy(path: string): boolean {
  return /^\.tidemark-[0-9a-f]{16}\.tmp$/.test(basename(path));
}
