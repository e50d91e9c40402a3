import { posix } from 'node:path';

/** Where a job's path or pattern lies in a sandbox. One that leaves the project, or is a URL, goes below `outside/`. */
export function relocate(path: string): string {
  const normal = posix.normalize(path.replace('://', '/'));
  const inside = !path.includes('://') && !posix.isAbsolute(normal) && !/^\.\.(\/|$)/.test(normal);
  return inside ? normal : posix.join('outside', normal.replace(/^(\.\.(\/|$))+/, ''));
}
