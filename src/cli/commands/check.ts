import type { Command } from 'commander';
import { checkGraph } from '../../job/check-graph.js';
import { listJobFiles } from '../../job/job-files.js';
import { reviewProject } from '../../job/review-project.js';
import { inspectProject } from '../../scheduler/process/inspect-project.js';
import { hideOutput } from '../../support/hiding/hide-output.js';
import { plural } from '../../support/plural.js';
import { projectOf } from '../project-of.js';

export function register(program: Command): void {
  program
    .command('check')
    .helpGroup('Test:')
    .summary('find mistakes in the project before a run does')
    .description(
      'Loads the config file and every job, and checks their options, schedules and dependencies. It looks for ' +
        "secrets that are not set, and for JavaScript's operators on expressions. Where inputs have schemas, it calls the transform on empty frames to " +
        'find mistyped columns. It reads no input, publishes nothing and touches no state. ' +
        'Exits 1 if anything is broken; warnings alone pass.',
    )
    .option('--no-transforms', 'call no transform, for when one has side effects')
    .addHelpText('after', '\nExample:\n  tidemark check --env staging')
    .action(async ({ transforms }: { transforms: boolean }, command: Command) => {
      hideOutput(process.stdout);
      const project = await projectOf(command);
      const names = listJobFiles(project).map(({ name }) => name);
      const { jobs, broken } = checkGraph(await inspectProject(project), project.root);
      for (const warning of reviewProject(project, names, { jobs, broken })) console.error(`Warning: ${warning}`);
      for (const { error } of broken) console.log(error);
      const sound = jobs.filter((job) => !job.canaryOf);
      const { checkCode } = await import('../../testing/check/check-code.js');
      const { problems, gaps, warnings } = await checkCode(project, sound, { transforms });
      for (const warning of warnings) console.error(`Warning: ${warning}`);
      for (const gap of gaps) console.error(`Not checked: ${gap}`);
      for (const problem of problems) console.log(problem);
      const mistakes = problems.length > 0 ? `, with ${plural(problems.length, 'mistake')}` : '';
      console.log(`${sound.length} of ${sound.length + broken.length} jobs load in ${project.env}${mistakes}.`);
      if (broken.length + problems.length > 0) process.exitCode = 1;
    });
}
