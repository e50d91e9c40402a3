import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { listJobFiles } from '../../job/job-files.js';
import { openProject } from '../../job/open-project.js';
import { found, NotFoundError, TidemarkError, UsageError } from '../../support/errors.js';
import { fixtureFolder, listFixtures } from '../../testing/fixture/fixture-files.js';
import type { FixtureResult } from '../../testing/fixture/run-fixture.js';
import { indent, section } from '../../testing/report.js';
import { fileTree } from '../file-tree.js';
import { hostJobCode } from '../host-job-code.js';

interface TestOptions {
  fixture?: string;
  keep?: boolean;
  project?: string;
  env?: string;
}

interface Suite {
  job: string;
  fixtures: string[];
}

export function register(program: Command): void {
  program
    .command('test')
    .helpGroup('Test:')
    .summary("run the jobs' fixtures")
    .description(
      'Runs each jobs/JOB/fixtures/NAME.json through its job in a scratch folder, away from the real inputs, state and ' +
        'exports. The environment is "test", unless the fixture or --env names another.',
    )
    .argument('[job]', 'only this job')
    .option('--fixture <name>', 'only this fixture of the job')
    .option('--keep', 'keep each scratch folder, and show its files and its state')
    .addHelpText('after', '\nExamples:\n  tidemark test\n  tidemark test orders --fixture basic --keep')
    .action(test);
}

async function test(job: string | undefined, _: TestOptions, command: Command): Promise<void> {
  const { fixture, keep = false, project, env } = command.optsWithGlobals<TestOptions>();
  const { root } = await openProject({
    root: project ?? process.env.TIDEMARK_PROJECT,
    env: env ?? 'test',
    variables: {},
  });
  const suites = chooseSuites(root, job, fixture);
  const { runFixture } = await import('../../testing/fixture/run-fixture.js');
  const { realismOf } = await import('../../testing/realism/fixture-realism.js');

  await hostJobCode(root, async () => {
    const passed: boolean[] = [];
    for (const suite of suites) {
      const realism = realismOf(root, suite.job);
      for (const name of suite.fixtures) {
        const result = await runFixture({ root, job: suite.job, fixture: name, env, keep, realism });
        passed.push(report(`${suite.job}/${name}`, result));
      }
      const problems = fixture === undefined ? realism?.uncovered() : undefined;
      if (problems?.length) passed.push(report(`${suite.job}: its fixtures do not cover production`, { problems }));
    }
    const failed = passed.filter((each) => !each).length;
    console.log(`\n${passed.length - failed} passed, ${failed} failed`);
    return failed === 0;
  });
}

function chooseSuites(root: string, job?: string, fixture?: string): Suite[] {
  if (fixture !== undefined && job === undefined)
    throw new UsageError('--fixture needs a job: tidemark test JOB --fixture NAME');
  const jobs = [...new Set(listJobFiles({ root }).map(({ name }) => name))];
  if (job !== undefined && !jobs.includes(job)) throw new NotFoundError(`There is no job "${job}" ${found(jobs)}.`);
  const suites = (job === undefined ? jobs : [job]).map((name) => ({ job: name, fixtures: listFixtures(root, name) }));
  const fixtures = suites.flatMap((suite) => suite.fixtures);
  if (job !== undefined && fixture !== undefined) {
    if (fixtures.includes(fixture)) return [{ job, fixtures: [fixture] }];
    throw new NotFoundError(`There is no fixture "${fixture}" in ${fixtureFolder(job)} ${found(fixtures)}.`);
  }
  if (fixtures.length === 0) {
    throw new TidemarkError(
      `There is no fixture. Add ${fixtureFolder(job ?? 'JOB')}/NAME.json; "tidemark new" writes a job with one.`,
    );
  }
  const untested = suites.filter((suite) => suite.fixtures.length === 0).map((suite) => suite.job);
  if (untested.length > 0) console.error(`No fixtures: ${untested.join(', ')}`);
  return suites;
}

function report(title: string, { problems, kept }: FixtureResult): boolean {
  const passed = problems.length === 0;
  const state = kept ? readFileSync(join(kept, 'state.json'), 'utf8').trimEnd() : '';
  const sandbox = kept ? [...section(`kept in ${kept}`, fileTree(kept)), ...section('state', [state])] : [];
  console.log([`${passed ? 'ok  ' : 'FAIL'} ${title}`, ...indent([...problems, ...sandbox])].join('\n'));
  return passed;
}
