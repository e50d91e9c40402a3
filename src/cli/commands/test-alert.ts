import { randomBytes } from 'node:crypto';
import type { Command } from 'commander';
import type { Project } from '../../job/project.js';
import { pageUrl } from '../../metrics/page-url.js';
import { jobPath } from '../../server/view/paths.js';
import { atPlace } from '../../support/at-place.js';
import { systemClock } from '../../support/clock.js';
import { parseDuration } from '../../support/duration.js';
import { pairs } from '../arguments.js';
import type { Alert } from '../monitoring/alertmanager.js';
import type { Delivery } from '../monitoring/send-test-alert.js';
import { projectOf } from '../project-of.js';
import { withPool } from '../with-pool.js';

interface Options {
  alertmanager: string;
  job?: string;
  label?: Record<string, string>;
  wait: string;
}

const WORDS: Record<Delivery, string> = {
  delivered: 'delivered.',
  failed: "NOT delivered. Alertmanager's log has the error.",
  unclear: "not known. Other alerts were sent at the same time, and some message failed. Read Alertmanager's log.",
  waiting:
    'NOT delivered in time. The destination may not answer, or the route may hold the alert back. Try a longer --wait.',
};

export function register(program: Command): void {
  program
    .command('test-alert')
    .helpGroup('Set up:')
    .summary('send a test alert, and say whether it was delivered')
    .description(
      'Raises an alert in Alertmanager, which routes and sends it like a real one. It ends by itself. ' +
        'Exits 1 unless every destination took it.',
    )
    .option('--alertmanager <url>', 'where Alertmanager answers', 'http://localhost:9093')
    .option('--job <name>', "give the alert this job's name and labels, such as mailto")
    .option('--label <name=value>', 'set a label, such as severity=critical (repeatable)', pairs)
    .option('--wait <duration>', 'how long to wait for the destinations', '30s')
    .addHelpText('after', '\nExample:\n  tidemark test-alert --job orders --alertmanager http://alertmanager:9093')
    .action(async (options: Options, command: Command) => {
      const waitMs = atPlace('--wait', () => parseDuration(options.wait));
      const { Alertmanager } = await import('../monitoring/alertmanager.js');
      const { sendTestAlert } = await import('../monitoring/send-test-alert.js');
      const alertmanager = new Alertmanager(options.alertmanager);
      const alert = await testAlert(await projectOf(command), options);
      const { receivers, deliveries } = await sendTestAlert(alertmanager, alert, { clock: systemClock, waitMs });
      console.log(`Alertmanager routed the test alert to: ${receivers.join(', ')}`);
      for (const [kind, delivery] of deliveries) console.log(`  ${kind}: ${WORDS[delivery]}`);
      if ([...deliveries.values()].some((delivery) => delivery !== 'delivered')) process.exitCode = 1;
    });
}

async function testAlert(project: Project, { job, label }: Options): Promise<Pick<Alert, 'labels' | 'annotations'>> {
  const manifest = job === undefined ? undefined : await withPool(project, (pool) => pool.describe(job));
  const url = pageUrl(project);
  // With a name of its own it is alone in its group, whatever the config, and so does not wait for the group's turn.
  const jobName = job ?? `test-${randomBytes(4).toString('hex')}`;
  return {
    labels: { alertname: 'TidemarkTest', severity: 'warning', job_name: jobName, ...manifest?.labels, ...label },
    annotations: {
      summary: `This is a test alert${job ? ` for job ${job}` : ' from Tidemark'}.`,
      description: 'Nothing is wrong. Somebody ran "tidemark test-alert" to see whether alerts arrive here.',
      since: `${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`,
      action: 'Check that the links open. The alert ends by itself.',
      ...(job && { page_url: url + jobPath(job) }),
      runbook_url: `${url}/runbook#tidemarktest`,
    },
  };
}
