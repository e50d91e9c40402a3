import type { ContainerMemory, MemoryGauge } from './cgroup.js';
import { groupMemoryMb } from './process-group.js';

export interface GuardedRun {
  /** The id of the run's first process. */
  leader: number;
  /** The job's `memoryLimit`. */
  limitMb?: number;
  /** Called at most once, with words for the run's error. */
  kill(message: string): void;
}

const SLOWEST_CHECK_MS = 200;
const FASTEST_CHECK_MS = 10;
/** About as fast as a few processes can take fresh memory. */
const GROWTH_MB_PER_MS = 4;
const RESERVE_SHARE = 0.1;
const LARGEST_RESERVE_MB = 256;

/**
 * Kills a run that passes its own limit, and the largest run when the container is about to pass its limit. Left to
 * the kernel, that would end the whole container under Kubernetes (memory.oom.group) and the whole unit under systemd.
 */
export class MemoryGuard {
  readonly #runs = new Set<GuardedRun>();
  readonly #killed = new WeakSet<GuardedRun>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly gauge: MemoryGauge) {}

  /** Gives the function that ends the watch. Call it once the run's processes are gone, and their memory with them. */
  watch(run: GuardedRun): () => void {
    const timer = run.limitMb === undefined ? undefined : setInterval(() => this.#checkRun(run), SLOWEST_CHECK_MS);
    this.#runs.add(run);
    this.#checkContainerIn(FASTEST_CHECK_MS);
    return () => {
      clearInterval(timer);
      this.#runs.delete(run);
    };
  }

  async #checkRun(run: GuardedRun): Promise<void> {
    const usedMb = await sizeOf(run);
    if (usedMb <= (run.limitMb ?? usedMb)) return;
    this.#kill(
      run,
      `The run was killed at ${Math.ceil(usedMb)} MB, over its memory limit of ${run.limitMb} MB. ` +
        'Raise the limit, or hold less data at once.',
    );
  }

  #checkContainerIn(delayMs: number): void {
    this.#timer ??= setTimeout(async () => {
      const memory = this.#runs.size > 0 ? this.gauge() : undefined;
      if (memory && roomIn(memory) < 0) await this.#killLargest(memory);
      this.#timer = undefined;
      if (!memory) return;
      // The less room is left, the sooner it can be gone.
      this.#checkContainerIn(Math.max(FASTEST_CHECK_MS, Math.min(SLOWEST_CHECK_MS, roomIn(memory) / GROWTH_MB_PER_MS)));
    }, delayMs).unref();
  }

  async #killLargest(memory: ContainerMemory): Promise<void> {
    // A run that was killed is about to make room.
    if ([...this.#runs].some((run) => this.#killed.has(run))) return;
    const sizes = await Promise.all([...this.#runs].map(async (run) => ({ run, mb: await sizeOf(run) })));
    const [largest] = sizes.sort((a, b) => b.mb - a.mb);
    // Runs that hold next to nothing are not what fills the container, and their end would not save it.
    if (!largest || sizes.reduce((sum, { mb }) => sum + mb, 0) < reserveOf(memory)) return;
    this.#kill(
      largest.run,
      `The run was killed at ${Math.ceil(largest.mb)} MB, because its container was running out of memory ` +
        `(${Math.ceil(memory.usedMb)} of ${Math.floor(memory.limitMb)} MB)` +
        `${sizes.length > 1 ? ` and it was the largest of ${sizes.length} runs` : ''}. ` +
        "Raise the container's limit, lower the concurrency, or hold less data at once.",
    );
  }

  #kill(run: GuardedRun, message: string): void {
    if (this.#killed.has(run) || !this.#runs.has(run)) return;
    this.#killed.add(run);
    run.kill(message);
  }
}

function sizeOf({ leader }: GuardedRun): Promise<number> {
  return groupMemoryMb(leader).catch(() => 0);
}

function reserveOf({ limitMb }: ContainerMemory): number {
  return Math.min(limitMb * RESERVE_SHARE, LARGEST_RESERVE_MB);
}

function roomIn(memory: ContainerMemory): number {
  return memory.limitMb - reserveOf(memory) - memory.usedMb;
}
