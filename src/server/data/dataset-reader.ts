import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import type { FastifyBaseLogger } from 'fastify';
import type { DatasetVersion } from '../../datasets/model.js';
import type { Project } from '../../job/project.js';
import { built } from '../../support/install.js';
import { HttpError } from '../http-error.js';
import { Places } from './places.js';

const MOST_WAITING = 30;
const KILL_GRACE_MS = 5000;

export interface ReadOptions {
  format: 'json' | 'jsonl' | 'csv' | 'arrow';
  limit?: number;
  spreadsheetSafe?: boolean;
}

/** Reads datasets through `tidemark cat`, so that the data engine never enters the scheduler's process. */
export class DatasetReader {
  readonly #places: Places;

  constructor(
    private readonly project: Project,
    private readonly log: FastifyBaseLogger,
    mostAtOnce: number,
  ) {
    this.#places = new Places(mostAtOnce, MOST_WAITING);
  }

  /**
   * Resolves once there is something to read, so that an early failure can still become an error response. The
   * stream ends only if the child succeeded, and fails otherwise. The signal ends the child.
   */
  async read(version: DatasetVersion, options: ReadOptions, signal: AbortSignal): Promise<Readable> {
    await this.#places.take(signal);
    const rows = new PassThrough();
    // A failure after the consumer has gone concerns nobody, and must not be thrown at the process.
    rows.on('error', () => {});
    this.#cat(version, options, signal, rows)
      .then(
        () => rows.end(),
        (error) => rows.destroy(error),
      )
      .finally(() => this.#places.leave());
    await once(rows, 'readable');
    return rows;
  }

  async #cat(version: DatasetVersion, options: ReadOptions, signal: AbortSignal, rows: PassThrough): Promise<void> {
    const child = spawn(process.execPath, [built('cli/main.js'), ...catArguments(version, options)], {
      env: environmentFor(this.project),
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let complaint = '';
    // A child that could not start has no pipes.
    child.stderr?.setEncoding('utf8').on('data', (text) => {
      complaint = (complaint + text).slice(-2000);
    });
    child.stdout?.pipe(rows, { end: false });
    signal.addEventListener('abort', () => stop(child));

    const [code, killedBy] = await once(child, 'close');
    signal.throwIfAborted();
    if (code === 0) return;
    const failure = `Version ${version.version} of dataset "${version.dataset}" could not be read`;
    this.log.error({ code, signal: killedBy, output: complaint }, failure);
    // Only a message that was written for users is passed on: a crash may print anything.
    throw new HttpError(500, `${failure}: ${complaint.match(/^tidemark: (.*)/m)?.[1] ?? "the server's log says why."}`);
  }
}

function catArguments({ dataset, version }: DatasetVersion, { format, limit, spreadsheetSafe }: ReadOptions): string[] {
  return [
    ...['cat', `dataset:${dataset}@${version}`, '--format', format],
    ...(limit === undefined ? [] : ['--limit', String(limit)]),
    ...(spreadsheetSafe && format === 'csv' ? ['--spreadsheet-safe'] : []),
  ];
}

function environmentFor(project: Project): NodeJS.ProcessEnv {
  return {
    ...process.env,
    TIDEMARK_TOKEN: undefined,
    TIDEMARK_PROJECT: project.root,
    TIDEMARK_ENV: project.env,
    TIDEMARK_STATE_DIR: project.stateDir,
    TIDEMARK_DATASETS: project.datasetsRoot,
  };
}

function stop(child: ChildProcess): void {
  // Output that nobody reads would keep the child's pipe, and so its place, open for ever.
  child.stdout?.destroy();
  if (child.kill('SIGTERM')) setTimeout(() => child.kill('SIGKILL'), KILL_GRACE_MS).unref();
}
