import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';

/**
 * A folder among the temporary files that outlives this process, and that only this user can enter. Undefined where
 * there can be none. Its name can be guessed, so whatever is found under it is trusted only if it is as private.
 */
export function privateFolder(name: string): string | undefined {
  try {
    const user = process.geteuid?.();
    const path = join(tmpdir(), `${name}-${user ?? userInfo().username}`);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const found = lstatSync(path);
    // Windows has no modes, and gives each user a folder for temporary files.
    const isPrivate = user === undefined || (found.uid === user && (found.mode & 0o077) === 0);
    return found.isDirectory() && isPrivate ? path : undefined;
  } catch {
    return undefined;
  }
}
