import { readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import { loadEnvFile } from '../support/env-file.js';
import { learnVariables } from '../support/hiding/hide.js';
import { built, installedVersion } from '../support/install.js';

const COMMANDS = pathToFileURL(built('cli/commands/'));
const GROUPS = ['Run jobs:', 'Operate:', 'Data:', 'Test:', 'Set up:'];
const OPTIONS_WITH_VALUES = ['--project', '--env'];

interface CommandModule {
  register(program: Command): void;
}

/** Loads only the command that the arguments name, so that `serve` never loads the data engine and `runs` starts fast. */
export async function buildProgram(args: string[]): Promise<Command> {
  const program = new Command('tidemark')
    .description('Runs batch data jobs on a schedule, and tells Prometheus when one is late or its data looks wrong.')
    .version(installedVersion())
    .option('--project <dir>', 'the folder that holds jobs/ (default: TIDEMARK_PROJECT, or the current folder)')
    .option('--env <name>', 'the environment (default: TIDEMARK_ENV, or production)')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help for usage.')
    .hook('preAction', prepare)
    .exitOverride();

  const names = readdirSync(COMMANDS).flatMap((file) => file.match(/^([a-z-]+)\.js$/)?.[1] ?? []);
  const wanted = args.find((arg, at) => !arg.startsWith('-') && !OPTIONS_WITH_VALUES.includes(args[at - 1] ?? ''));
  for (const name of wanted && names.includes(wanted) ? [wanted] : names) {
    const { register }: CommandModule = await import(new URL(`${name}.js`, COMMANDS).href);
    register(program);
  }
  (program.commands as Command[]).sort((a, b) => GROUPS.indexOf(a.helpGroup()) - GROUPS.indexOf(b.helpGroup()));
  return program;
}

function prepare(program: Command, command: Command): void {
  const root = program.opts<{ project?: string }>().project || process.env.TIDEMARK_PROJECT || '.';
  // A fixture must give the same result on a machine that has no .env, and must not reach real services.
  if (command.name() !== 'test') loadEnvFile(root, (text) => console.error(`Warning: ${text}`));
  learnVariables(process.env);
}
