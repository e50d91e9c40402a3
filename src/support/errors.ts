import type { FailureReason } from './failure-reason.js';

/** A fault that the user can mend. Its message says where, what and how, so it is shown without a stack. */
export class TidemarkError extends Error {
  override name = 'TidemarkError';
  /** The lines of users' code that the message ends with, once they have been looked for. */
  declare lines?: string[];
  /** Set when the fault is a column that is not among those that there are. */
  declare missingColumn?: { name: string; among: string[] };
  /** The data file that is at fault, if one is. */
  declare dataFile?: string;
  /** Why a run that it ends has failed, where the stage that it was thrown in does not tell. */
  declare reason?: FailureReason;
}

/** Blames a data file for a TidemarkError, and starts the message with its name. */
export function blameFile<Caught>(name: string, error: Caught, separator = ': '): Caught {
  if (!(error instanceof TidemarkError) || error.dataFile !== undefined) return error;
  error.dataFile = name;
  // An error that came through the engine has lost its fields, but not the name.
  if (!error.message.startsWith(`${name}: `)) error.message = `${name}${separator}${error.message}`;
  return error;
}

/** The command or request itself is wrong: exit code 2, HTTP 400. */
export class UsageError extends TidemarkError {
  override name = 'UsageError';
}

/** No job, run, dataset or version has that name: exit code 2, HTTP 404. */
export class NotFoundError extends UsageError {
  override name = 'NotFoundError';
}

/** The request is right, but too many like it are waiting: HTTP 429. */
export class BusyError extends TidemarkError {
  override name = 'BusyError';
}

/** Throw this from a job when another attempt would fail the same way: the run is not retried. */
export class PermanentError extends TidemarkError {
  override name = 'PermanentError';
}

export function because<Thrown extends TidemarkError>(reason: FailureReason, error: Thrown): Thrown {
  error.reason = reason;
  return error;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Ends a "no such thing" message with the things that do exist. */
export function found(names: Iterable<string>, most = 30): string {
  const all = [...names];
  const more = all.length > most ? ` and ${all.length - most} more` : '';
  return `(found: ${all.slice(0, most).join(', ') || 'none'}${more})`;
}
