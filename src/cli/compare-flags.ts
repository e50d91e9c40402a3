import { type Command, InvalidArgumentError } from 'commander';
import type { CompareOptions } from '../stats/diff/model.js';

function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',')];
}

function amount(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text)) && Number(text) >= 0) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 up.');
}

export function addCompareFlags(command: Command): Command {
  return command
    .option('--key <columns>', 'rows with the same values in these columns are the same row: a,b', names)
    .option('--columns <columns>', 'compare only these', names)
    .option('--ignore <columns>', 'leave these out', names)
    .option('--ordered', 'the order of rows counts')
    .option('--tolerance <amount>', 'numbers this close are equal', amount)
    .option(
      '--relative-tolerance <share>',
      'the same as a share of the larger number (default: 1e-9 for floats)',
      amount,
    );
}

export function compareOptionsOf(command: Command): CompareOptions {
  const { key, columns, ignore, ordered, tolerance, relativeTolerance } = command.opts<CompareOptions>();
  return { key, columns, ignore, ordered, tolerance, relativeTolerance };
}
