import { type Command, InvalidArgumentError, Option } from 'commander';
import { type ReadOptions, readOptionsSchema } from '../formats/read-options.js';
import { UsageError } from '../support/errors.js';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** By the read option that each one sets. */
function readFlags(): Record<keyof ReadOptions, Option> {
  const formats = readOptionsSchema.shape.format.unwrap().options;
  return {
    format: new Option('--file-format <format>', 'when neither name nor content tells').choices(formats),
    encoding: new Option('--encoding <name>', 'such as windows-1252'),
    delimiter: new Option('--delimiter <character>', 'between fields; \\t for a tab').argParser((text) =>
      text === '\\t' ? '\t' : text,
    ),
    quote: new Option('--quote <character>', "around fields; '' when quotes are ordinary text"),
    header: new Option('--header <names>', 'true, false, or the names of the columns: a,b,c').argParser((text) =>
      ['true', 'false'].includes(text) ? text === 'true' : text.split(','),
    ),
    repeatedHeader: new Option('--repeated-header <fate>', "for a later row with the header's names").choices([
      'skip',
      'data',
    ]),
    emptyRows: new Option('--empty-rows <fate>', 'for a row of nothing but separators').choices(['skip', 'data']),
    skipRows: new Option('--skip-rows <count>', 'lines above the header').argParser(parseCount),
    skipFooter: new Option('--skip-footer <count>', 'rows at the end that are not data').argParser(parseCount),
    trim: new Option('--no-trim', 'keep the spaces around text'),
    decimal: new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
    dateFormat: new Option('--date-format <format>', 'such as DD/MM/YYYY'),
    nullValues: new Option('--null-value <text>', 'a text that means null; may be repeated').argParser(collect),
    sheet: new Option('--sheet <name>', 'the sheet of a workbook'),
    rowsAt: new Option('--rows-at <key>', 'the key of a JSON document that holds its rows'),
    entry: new Option('--entry <path>', 'the file to read in a zip archive; may be a pattern'),
  };
}

export function addReadFlags(command: Command): Command {
  for (const flag of Object.values(readFlags())) command.addOption(flag.helpGroup('Options for reading a file:'));
  return command;
}

/** Only the options that were given, since the others are detected from the file. */
export function readOptionsOf(command: Command): ReadOptions {
  const flags = readFlags();
  const given = Object.entries(flags)
    .filter(([, flag]) => command.getOptionValueSource(flag.attributeName()) === 'cli')
    .map(([option, flag]) => [option, command.getOptionValue(flag.attributeName())]);
  const parsed = readOptionsSchema.safeParse(Object.fromEntries(given));
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(
    ({ path, message }) => `${flags[path[0] as keyof ReadOptions].long}: ${message}`,
  );
  throw new UsageError(`${faults.join('; ')}.`);
}

export function parseCount(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}
