#!/usr/bin/env node
import { CommanderError } from 'commander';
import { describeOutage } from '../postgres/errors.js';
import { codeOf, TidemarkError, UsageError } from '../support/errors.js';
import { hideOutput } from '../support/hiding/hide-output.js';
import { guardTerminal } from '../support/terminal-text.js';
import { buildProgram } from './program.js';

/** Undefined for a fault of Tidemark's own, whose stack is wanted. */
function plainMessage(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const outage = describeOutage(error);
  if (outage) return outage;
  // A system error such as EACCES names its cause and path; a stack would add nothing.
  if (error instanceof TidemarkError || 'syscall' in error) return error.message;
  if (!/^SQLITE_(FULL|IOERR)/.test(codeOf(error) ?? '')) return undefined;
  return `The state cannot be written: ${error.message}. Check the free space where the state folder is.`;
}

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const message = plainMessage(error);
  console.error(message ? `tidemark: ${message}` : error);
  return error instanceof UsageError ? 2 : 1;
}

// `tidemark cat … | head` closes the pipe once it has enough.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
  process.exit(0);
});

guardTerminal(process.stdout);
guardTerminal(process.stderr);
hideOutput(process.stderr);

try {
  const program = await buildProgram(process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeFor(error);
  // What was given up on, such as a program that fetches credentials, must not keep the command from ending.
  setTimeout(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())), 5000).unref();
}
