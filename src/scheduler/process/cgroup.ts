import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface ContainerMemory {
  /** With the swap space that is still to be had. */
  limitMb: number;
  /** What the system cannot take back. Cached files are left out, since they fill whatever room there is. */
  usedMb: number;
}

/** Undefined where no limit is set. */
export type MemoryGauge = () => ContainerMemory | undefined;

interface Version {
  /** Finds this process's group in /proc/self/cgroup. */
  line: RegExp;
  mount: string;
  limitFile: string;
  /** The fields of memory.stat that add up to what is used. */
  held: string[];
  /** How many more bytes the group may swap out. */
  swapLeft(read: (file: string) => string, stat: string): number;
}

const MB = 2 ** 20;
/** Version 1 writes "no limit" as a number near 2 ** 63. */
const UNLIMITED = 2 ** 60;

// Where both are mounted, memory belongs to version 1.
const VERSIONS: Version[] = [
  {
    line: /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m,
    mount: 'sys/fs/cgroup/memory',
    limitFile: 'memory.limit_in_bytes',
    held: ['total_rss', 'total_shmem'],
    swapLeft: (read, stat) =>
      Number.parseInt(read('memory.swappiness'), 10) === 0
        ? 0
        : limitIn(read('memory.memsw.limit_in_bytes')) -
          limitIn(read('memory.limit_in_bytes')) -
          field(stat, 'total_swap'),
  },
  {
    line: /^0::(.*)$/m,
    mount: 'sys/fs/cgroup',
    limitFile: 'memory.max',
    held: ['anon', 'shmem', 'pagetables', 'kernel_stack', 'slab_unreclaimable', 'sock'],
    swapLeft: (read) => limitIn(read('memory.swap.max')) - Number(read('memory.swap.current')),
  },
];

/**
 * Measures the control group whose limit this process would meet first: its container's, its pod's or its systemd
 * unit's. `root` holds proc/ and sys/.
 */
export function cgroupGauge(root = '/'): MemoryGauge {
  const memberships = readText(join(root, 'proc/self/cgroup'));
  const version = VERSIONS.find(({ line }) => line.test(memberships));
  if (!version) return () => undefined;
  const names = version.line.exec(memberships)?.[1]?.split('/').filter(Boolean) ?? [];
  // A container may have its own group mounted as the top one, and then the folders below that do not exist.
  const folders = [...names, ''].map((_, up) => join(root, version.mount, ...names.slice(0, names.length - up)));

  return () => {
    // Read each time, since a pod can be resized while it runs.
    const limits = folders.map((folder) => limitIn(readText(join(folder, version.limitFile))));
    const limit = Math.min(...limits);
    if (limit >= UNLIMITED) return undefined;
    // Of equal limits the outer one is met first, since it counts more.
    const read = (file: string): string => readText(join(folders[limits.lastIndexOf(limit)] ?? '', file));
    const stat = read('memory.stat');
    const freeSwap = field(readText(join(root, 'proc/meminfo')), 'SwapFree:') * 1024;
    const swap = Math.max(0, Math.min(freeSwap, version.swapLeft(read, stat)));
    return {
      limitMb: (limit + swap) / MB,
      usedMb: version.held.reduce((sum, name) => sum + field(stat, name), 0) / MB,
    };
  };
}

function limitIn(text: string): number {
  return /^\d/.test(text) ? Number(text) : Number.POSITIVE_INFINITY;
}

function field(text: string, name: string): number {
  return Number(new RegExp(`^${name} +(\\d+)`, 'm').exec(text)?.[1] ?? 0);
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
