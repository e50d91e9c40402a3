import { STATUS_CODES } from 'node:http';
import { BusyError, NotFoundError, TidemarkError, UsageError } from '../support/errors.js';

export class HttpError extends TidemarkError {
  override name = 'HttpError';

  constructor(
    readonly statusCode: number,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

export function tooMany(what: string, seconds: number): HttpError {
  return new HttpError(429, `${what} Try again in ${seconds} s.`, seconds);
}

export interface Problem {
  status: number;
  /** The status in snake case, such as `not_found`. */
  code: string;
  message: string;
}

/** What a client is told of an error. An unforeseen one may hold anything, so it goes to the log alone. */
export function problemOf(error: unknown): Problem {
  if (error instanceof HttpError) return problem(error.statusCode, error.message);
  if (error instanceof NotFoundError) return problem(404, error.message);
  if (error instanceof UsageError) return problem(400, error.message);
  if (error instanceof BusyError) return problem(429, error.message);
  if (error instanceof TidemarkError) return problem(409, error.message);
  if (isRefusalByFastify(error)) return problem(error.statusCode, error.message);
  return problem(500, 'The server met an unexpected error. Its log has the details.');
}

function problem(status: number, message: string): Problem {
  return { status, code: (STATUS_CODES[status] ?? 'error').toLowerCase().replaceAll(' ', '_'), message };
}

function isRefusalByFastify(error: unknown): error is Error & { statusCode: number } {
  return error instanceof Error && 'statusCode' in error && Number(error.statusCode) < 500;
}
