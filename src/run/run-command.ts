import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  accessSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { CommandJob } from '../job/define-job.js';
import { because, codeOf, PermanentError, TidemarkError } from '../support/errors.js';
import { hide } from '../support/hiding/hide.js';
import { reveal } from '../support/secret.js';
import { ErrorTail } from './error-tail.js';
import type { RunScope } from './scope.js';
import { parseStatsFile } from './stats-file.js';

/** `EX_CONFIG` of sysexits.h: a command's way to say that another attempt would fail alike. */
const PERMANENT_EXIT = 78;
const LARGEST_STATS_FILE = 2 ** 20;

function variablesFor({ env = {} }: CommandJob, { job, context }: RunScope, statsFile: string): NodeJS.ProcessEnv {
  const params = Object.entries(context.params).map(([name, value]) => [
    `TIDEMARK_PARAM_${name.toUpperCase().replaceAll('-', '_')}`,
    Array.isArray(value) ? JSON.stringify(value) : String(value),
  ]);
  return {
    ...Object.fromEntries(Object.entries(env).map(([name, value]) => [name, reveal(value)])),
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

/** A file, which unlike a socket can be opened as `/dev/stdin`. It has no name by the time that it holds anything. */
function openInput(text: string, path: string): number {
  const [writer, reader] = [openSync(path, 'w', 0o600), openSync(path, 'r')];
  rmSync(path);
  try {
    writeFileSync(writer, text);
  } finally {
    closeSync(writer);
  }
  return reader;
}

function whyNotStarted(error: unknown, program: string, { command }: CommandJob): unknown {
  if (codeOf(error) === 'EACCES') return new PermanentError(`"${program}" may not be executed. Run chmod +x on it.`);
  if (codeOf(error) !== 'ENOENT') return error;
  return new PermanentError(
    typeof command === 'string'
      ? `there is no shell "${program}".`
      : `there is no program "${program}". Give the program and each argument as items of their own, or the whole command as one string.`,
  );
}

/** Asked beforehand, since a failed start gives the same errors for the folder as for the program. */
function folderOf({ cwd = '.' }: CommandJob, { project }: RunScope): string {
  const folder = resolve(project.root, cwd);
  try {
    accessSync(`${folder}/`, constants.X_OK);
  } catch (error) {
    throw because('exit', new TidemarkError(`cwd: ${folder} is no folder that it can run in (${codeOf(error)}).`));
  }
  return folder;
}

/** The command stays in the run's process group, which is how a timeout or a cancellation reaches it. */
export async function runCommand(job: CommandJob, scope: RunScope): Promise<void> {
  const { command, shell = '/bin/sh', stdin } = job;
  const [program = '', ...args] = typeof command === 'string' ? [shell, '-c', command] : command;
  const statsFile = join(scope.scratch, `stats-${scope.request.runId}`);
  mkdirSync(scope.scratch, { recursive: true });
  writeFileSync(statsFile, '');
  const cwd = folderOf(job, scope);
  const env = { ...process.env, PWD: cwd, ...variablesFor(job, scope, statsFile) };
  const input = stdin === undefined ? 'ignore' : openInput(reveal(stdin), `${statsFile}-input`);
  const output = scope.captureOutput ? 'pipe' : 'inherit';
  const child = spawn(program, args, { cwd, env, stdio: [input, output, output] });
  if (input !== 'ignore') closeSync(input);

  // Where the output is not captured here, the supervisor reads it and adds the quotation.
  const tail = new ErrorTail();
  for (const stream of [child.stdout, child.stderr].filter((each) => each !== null)) {
    createInterface({ input: stream }).on('line', (line) => {
      scope.recorder.log.info(line);
      if (stream === child.stderr) tail.add(hide(line));
    });
  }

  const [code, signal] = await once(child, 'close').catch((error) => {
    const explained = whyNotStarted(error, program, job);
    throw explained instanceof TidemarkError ? because('exit', explained) : explained;
  });
  collectStats(statsFile, scope);
  if (code === 0) return;
  const Failure = code === PERMANENT_EXIT ? PermanentError : TidemarkError;
  const subject = typeof command === 'string' ? 'the command' : program;
  const ending = signal ? `was ended by ${signal}` : `exited with code ${code}`;
  throw because('exit', new Failure(tail.after(`${subject} ${ending}.`)));
}
