import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { codeOf, PermanentError, TidemarkError } from '../support/errors.js';
import type { RunScope } from './scope.js';
import { parseStatsFile } from './stats-file.js';

/** `EX_CONFIG` of sysexits.h: a command's way to say that another attempt would fail alike. */
const PERMANENT_EXIT = 78;
const LARGEST_STATS_FILE = 2 ** 20;

function variablesFor({ job, context }: RunScope, statsFile: string): NodeJS.ProcessEnv {
  const params = Object.entries(context.params).map(([name, value]) => [
    `TIDEMARK_PARAM_${name.toUpperCase().replaceAll('-', '_')}`,
    Array.isArray(value) ? JSON.stringify(value) : String(value),
  ]);
  return {
    ...process.env,
    ...Object.fromEntries(params),
    TIDEMARK_ENV: context.env,
    TIDEMARK_JOB: job.manifest.name,
    TIDEMARK_RUN_ID: String(context.runId),
    TIDEMARK_ATTEMPT: String(context.attempt),
    TIDEMARK_SLOT: context.slot.toISOString(),
    TIDEMARK_STATS: statsFile,
  };
}

function collectStats(statsFile: string, { recorder }: RunScope): void {
  const file = statSync(statsFile, { throwIfNoEntry: false });
  if (!file?.isFile()) return;
  if (file.size > LARGEST_STATS_FILE) {
    recorder.note('TIDEMARK_STATS: the file is larger than 1 MB, so no statistic was read from it.');
    return;
  }
  const { stats, problems } = parseStatsFile(readFileSync(statsFile));
  for (const [name, value] of stats) recorder.stat(name, value);
  for (const problem of problems) recorder.note(`TIDEMARK_STATS: ${problem}`);
}

/** The command stays in the run's process group, which is how a timeout or a cancellation reaches it. */
export async function runCommand([program = '', ...args]: string[], scope: RunScope): Promise<void> {
  const statsFile = join(scope.scratch, `stats-${scope.request.runId}`);
  mkdirSync(scope.scratch, { recursive: true });
  writeFileSync(statsFile, '');
  const output = scope.captureOutput ? 'pipe' : 'inherit';
  const options = { cwd: scope.project.root, env: variablesFor(scope, statsFile) };
  const child = spawn(program, args, { ...options, stdio: ['ignore', output, output] });
  for (const input of [child.stdout, child.stderr]) {
    if (input) createInterface({ input }).on('line', (line) => scope.recorder.log.info(line));
  }

  const [code, signal] = await once(child, 'close').catch((error) => {
    if (codeOf(error) === 'EACCES') throw new PermanentError(`"${program}" may not be executed. Run chmod +x on it.`);
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new PermanentError(
      `there is no program "${program}". Give the program and each argument as items of their own.`,
    );
  });
  collectStats(statsFile, scope);
  if (code === 0) return;
  const Failure = code === PERMANENT_EXIT ? PermanentError : TidemarkError;
  throw new Failure(
    `${program} ${signal ? `was ended by ${signal}` : `exited with code ${code}`}. Its output is in the run's log.`,
  );
}
