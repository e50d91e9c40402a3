import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RegistryProject } from '../registry/model.js';
import { type RegisteredOptions, resolveSchema } from '../registry/resolve-schema.js';
import type { Untyped } from '../schema/row-types.js';
import type { Schema } from '../schema/schema.js';
import { TidemarkError } from '../support/errors.js';
import { built } from '../support/install.js';

const PRINT_REGISTRY = built('job/print-registry.js');
/** The child only reads the config file, which may hang as any code may. */
const ANSWER_LIMIT_MS = 60_000;

const projects = new Map<string, RegistryProject>();

/** A schema from the project's registry: its latest version, or the one that the job is pinned to. */
export function registeredSchema<Row = Untyped>(name: string, options?: RegisteredOptions): Schema<Row> {
  // Tidemark binds this function to the project that it loads. This body serves a file that a test runner imports.
  const root = projectAround(callerFile()) ?? resolve(process.env.TIDEMARK_PROJECT || '.');
  const project = projects.get(root) ?? askForProject(root);
  projects.set(root, project);
  return resolveSchema(project, name, options);
}

function callerFile(): string | undefined {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, registeredSchema);
  const [, file] = /^\s*at (?:.*? \()?((?:file:|\/).*?):\d+:\d+\)?$/m.exec(trace.stack ?? '') ?? [];
  return file?.startsWith('file:') ? fileURLToPath(file) : file;
}

function projectAround(path: string | undefined): string | undefined {
  if (path === undefined || path === dirname(path)) return undefined;
  return existsSync(join(dirname(path), 'jobs')) ? dirname(path) : projectAround(dirname(path));
}

/** Reading the config file is asynchronous and a schema is wanted at once, so a child process reads it. */
function askForProject(root: string): RegistryProject {
  if (process.argv[1] === PRINT_REGISTRY) {
    throw new TidemarkError('registeredSchema() needs the config file, so that file cannot use it.');
  }
  const { output, error } = spawnSync(process.execPath, [PRINT_REGISTRY, root], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
    timeout: ANSWER_LIMIT_MS,
    killSignal: 'SIGKILL',
  });
  const [, , problem, answer] = output ?? [];
  if (answer) return JSON.parse(answer);
  throw new TidemarkError(problem?.trim() || `The settings of ${root} cannot be read: ${error}.`);
}
