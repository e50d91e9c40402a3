import type { Command } from 'commander';
import { readRejects } from '../../datasets/rejects.js';
import { learnSecrets, secretNamesIn } from '../../job/project-secrets.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { getRun, listRuns } from '../../state/runs/read-runs.js';
import type { Db } from '../../state/store.js';
import { hideInName, hideInValue } from '../../support/hiding/hide.js';
import { asRunId, positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { oneLine } from '../run-output.js';
import { printTable } from '../table.js';
import { withState } from '../with-state.js';

interface Options {
  limit?: number;
  json?: boolean;
}

const TABLE_LIMIT = 50;
const PAGE = 100_000;
const RUNS_SEARCHED = 1000;

export function register(program: Command): void {
  program
    .command('rejects')
    .helpGroup('Data:')
    .summary('list the rows that a run quarantined')
    .description('Lists the input rows that broke their schema, each with its file, its position and the reason.')
    .argument('<run>', "a run's id, or a job for its latest run that rejected rows")
    .option('--limit <count>', `the most rows (default: ${TABLE_LIMIT}, or all with --json)`, positiveInteger)
    .option('--json', 'print JSON Lines')
    .addHelpText('after', '\nExample:\n  tidemark rejects column-stats')
    .action(async (which: string, { limit, json }: Options, command: Command) => {
      const project = await projectOf(command);
      const files = await withState(project, async ({ db }) => {
        const runId = asRunId(which) ?? (await latestWithRejects(db, which));
        return runId === undefined ? [] : ((await getRun(db, runId)).details?.rejects ?? []);
      });
      const total = files.reduce((sum, file) => sum + file.rows, 0);
      if (total === 0) return console.error('No row was rejected.');
      learnSecrets(secretNamesIn(project.root), process.env, project.root);
      const wanted = Math.min(total, limit ?? (json ? total : TABLE_LIMIT));
      for (let after = 0; after < wanted; after += PAGE) {
        const rejects = await readRejects(project.datasetsRoot, files, {
          after,
          limit: Math.min(PAGE, wanted - after),
        });
        if (json) for (const { number, ...reject } of rejects) console.log(JSON.stringify(reject));
        else {
          const rows = rejects.map(({ file, position, reason, row }) => [
            hideInName(file),
            position,
            reason,
            oneLine(hideInValue(JSON.stringify(row))),
          ]);
          printTable(['FILE', 'POSITION', 'REASON', 'ROW'], rows);
        }
      }
      if (wanted < total) console.error(`Showing ${wanted} of ${total}. --limit shows more.`);
    });
}

async function latestWithRejects(db: Db, job: string): Promise<number | undefined> {
  await getJob(db, job);
  const runs = await listRuns(db, { job, limit: RUNS_SEARCHED });
  const rejected = ([name, value]: [string, number]): boolean => name.endsWith('.records_rejected') && value > 0;
  return runs.find((run) => Object.entries(run.stats).some(rejected))?.runId;
}
