import type { Command } from 'commander';
import { checkGraph } from '../../job/check-graph.js';
import { listJobFiles } from '../../job/job-files.js';
import { reviewProject } from '../../job/review-project.js';
import { inspectProject } from '../../scheduler/process/inspect-project.js';
import { projectOf } from '../project-of.js';

export function register(program: Command): void {
  program
    .command('check')
    .helpGroup('Test:')
    .summary('validate the project without running it')
    .description(
      'Loads the config file and every job, and checks their options, schedules and dependencies. ' +
        'It runs no job and touches no state. Exits 1 if anything is broken; warnings alone pass.',
    )
    .addHelpText('after', '\nExample:\n  tidemark check --env staging')
    .action(async (_options, command: Command) => {
      const project = await projectOf(command);
      const names = listJobFiles(project).map(({ name }) => name);
      const { jobs, broken } = checkGraph(await inspectProject(project));
      for (const warning of reviewProject(project, names, { jobs, broken })) console.error(`Warning: ${warning}`);
      for (const { error } of broken) console.log(error);
      const sound = jobs.filter((job) => !job.canaryOf).length;
      console.log(`${sound} of ${sound + broken.length} jobs load in ${project.env}.`);
      if (broken.length > 0) process.exitCode = 1;
    });
}
