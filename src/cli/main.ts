#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, TidemarkError, UsageError } from '../support/errors.js';
import { buildProgram } from './program.js';

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // A system error such as EACCES names its cause and path; a stack would add nothing.
  const plain = error instanceof TidemarkError || (error instanceof Error && 'syscall' in error);
  console.error(plain ? `tidemark: ${error.message}` : error);
  return error instanceof UsageError ? 2 : 1;
}

// `tidemark cat … | head` closes the pipe once it has enough.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  const program = await buildProgram(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
}
