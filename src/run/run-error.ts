import { inspect } from 'node:util';
import { asWritten } from '../support/as-written.js';
import { PermanentError, TidemarkError, UsageError } from '../support/errors.js';
import { installRoot } from '../support/install.js';
import { addLines } from '../support/user-lines.js';
import type { RunError } from './protocol.js';

function isOwnFrame(line: string): boolean {
  return /^\s+at /.test(line) && (line.includes(`${installRoot}dist/`) || line.includes('node:internal'));
}

/** Tidemark's own errors explain themselves. Any other comes with its stack and causes, less Tidemark's frames. */
export function toRunError(error: unknown, file: string): RunError {
  if (error instanceof TidemarkError) {
    // A job that throws a PermanentError has chosen its words.
    if (!(error instanceof PermanentError)) addLines(error);
    return {
      message: `${file}: ${error.message}`,
      permanent: error instanceof PermanentError || error instanceof UsageError,
    };
  }
  if (!(error instanceof Error))
    return { message: typeof error === 'string' ? error : inspect(error), permanent: false };
  // Not the whole object: HTTP and database clients hang credentials on their errors.
  const chain: Error[] = [];
  for (let cause: unknown = error; cause instanceof Error && !chain.includes(cause); cause = cause.cause)
    chain.push(cause);
  const lines = chain
    .map((each) => each.stack ?? each.message)
    .join('\nCaused by: ')
    .split('\n');
  return {
    message: asWritten(error.message) || error.name,
    stack: asWritten(lines.filter((line) => !isOwnFrame(line)).join('\n')),
    permanent: false,
  };
}
