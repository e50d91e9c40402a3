import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { openRegistry } from '../../registry/open-registry.js';
import { publish } from '../../registry/publish.js';
import { formatSchemaFile } from '../../registry/schema-file.js';
import { COMPATIBILITIES, type Compatibility } from '../../schema/compatibility.js';
import type { ColumnSpec } from '../../schema/spec.js';
import { UsageError } from '../../support/errors.js';
import { positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { printTable } from '../table.js';

export function register(program: Command): void {
  const schema = program
    .command('schema')
    .helpGroup('Test:')
    .summary('list, publish and check versioned schemas')
    .description('Works with the registry: named, versioned schemas in this project or in another git repository.')
    .addHelpText('after', '\nExamples:\n  tidemark schema publish order orders.latest\n  tidemark schema check');

  schema.command('list').description('Lists the schemas, their versions and the jobs that use them.').action(list);

  schema
    .command('show')
    .description('Prints the columns and rules of a schema.')
    .argument('<name>')
    .argument('[version]', 'the latest by default', positiveInteger)
    .option('--json', 'print its file, as a draft for the next version')
    .action(show);

  schema
    .command('publish')
    .description("Writes a schema's next version, unless it would break an earlier one.")
    .argument('<name>')
    .argument('<source>', 'a JSON file, or JOB.INPUT or JOB.OUTPUT for the schema that it declares')
    .addOption(new Option('--compatibility <rule>', 'the rule for this version').choices(COMPATIBILITIES))
    .option('--into <folder>', "the schemas' folder in a checkout of the registry's repository")
    .action(publishDraft);

  schema
    .command('check')
    .description('Exits 1 for a breaking change, a job that is pinned behind, or a dropped column that a job reads.')
    .option('--since <revision>', 'whose schema files must still hold (default: the last release, or HEAD)')
    .action(check);
}

async function list(_: object, command: Command): Promise<void> {
  const project = await projectOf(command);
  const { used } = openRegistry(project);
  if (used.names().length === 0) return console.error(`There are no schemas in ${used.place}.`);
  const { loadAllJobs } = await import('../../testing/load-all-jobs.js');
  const { schemaUses } = await import('../../testing/schemas/schema-uses.js');
  const { jobs, errors } = await loadAllJobs(project);
  for (const error of errors) console.error(error);
  const usersOf = (name: string): string[] =>
    schemaUses(jobs)
      .filter((use) => use.name === name)
      .map(({ user, version, pinned }) => (pinned ? `${user} (pinned to ${version})` : user));
  const rows = used.names().map((name) => [name, used.versions(name).join(', '), usersOf(name).join(', ')]);
  printTable(['SCHEMA', 'VERSIONS', 'USED BY'], rows);
}

async function show(name: string, wanted: number | undefined, { json }: { json?: boolean }, command: Command) {
  const { used } = openRegistry(await projectOf(command));
  const { spec, version } = used.get(name, wanted);
  // Without its rule of compatibility: one meant break must not excuse the next.
  if (json) return console.log(formatSchemaFile({ spec }).trimEnd());
  console.log(`${name}, version ${version}, in ${used.place}\n`);
  printTable(
    ['COLUMN', 'TYPE', 'RULES'],
    spec.columns.map((column) => [column.name, column.type, rulesOf(column)]),
  );
  for (const key of spec.uniqueKeys) console.log(`Unique: ${key.join(', ')}`);
  for (const rule of spec.rules) console.log(`Rule "${rule.name}": ${rule.sql}`);
}

function rulesOf({ name, type, ...rules }: ColumnSpec): string {
  const set = Object.entries(rules).filter(([, value]) => value !== false);
  return set.map(([rule, value]) => (value === true ? rule : `${rule} ${value}`)).join('; ');
}

interface PublishOptions {
  compatibility?: Compatibility;
  into?: string;
}

async function publishDraft(name: string, source: string, { compatibility, into }: PublishOptions, command: Command) {
  const project = await projectOf(command);
  if (project.registry.git !== undefined && into === undefined) {
    throw new UsageError(
      'The registry is another repository. Check it out, and name its folder of schemas with --into.',
    );
  }
  const { readDraft } = await import('../../testing/schemas/read-draft.js');
  const draft = await readDraft(project, source);
  const registry = { ...project.registry, path: into === undefined ? project.registry.path : resolve(into) };
  const next = { ...draft, compatibility: compatibility ?? draft.compatibility };
  const { version, file, added } = publish({ ...project, registry }, name, next);
  if (!added) return console.log(`Version ${version} of "${name}" is the same already.`);
  console.log(
    `Wrote version ${version} of "${name}" to ${file}.${into ? ' Commit and tag it there to release it.' : ''}`,
  );
}

async function check({ since }: { since?: string }, command: Command): Promise<void> {
  const project = await projectOf(command);
  const { checkSchemas } = await import('../../testing/schemas/check-schemas.js');
  const { schemas, jobs, problems, gaps } = await checkSchemas(project, since);
  if (schemas + jobs + problems.length === 0) {
    throw new UsageError(`${project.root} has no schemas and no jobs to check. Pass --project DIR.`);
  }
  for (const gap of gaps) console.error(`Not checked: ${gap}`);
  for (const problem of problems) console.log(problem);
  console.log(`Schemas: ${schemas}. Jobs: ${jobs}. Problems: ${problems.length}.`);
  if (problems.length > 0) process.exitCode = 1;
}
