import type { Command } from 'commander';
import { parseDuration } from '../../support/duration.js';
import { parsePort } from '../listen.js';
import { projectOf } from '../project-of.js';
import { drainOption } from '../signals.js';

interface Options {
  host?: string;
  port?: number;
  drain: string;
}

export function register(program: Command): void {
  program
    .command('serve')
    .helpGroup('Run jobs:')
    .summary('schedule the jobs, and serve the page, the API and /metrics')
    .description(
      'Runs each job on its schedule and triggers, and serves HTTP. Changed job files are reloaded. ' +
        'SIGTERM or Ctrl-C lets running runs end first; a second signal interrupts them.',
    )
    .option('--host <host>', 'the address to listen on (default: TIDEMARK_HOST, or 127.0.0.1)')
    .option('--port <port>', 'the port, 0 for any free one (default: TIDEMARK_PORT, or 8080)', parsePort)
    .addOption(drainOption())
    .addHelpText('after', '\nExample:\n  tidemark serve --port 9000 --drain 10m')
    .action(async ({ host, port, drain }: Options, command: Command) => {
      const drainMs = parseDuration(drain);
      const project = await projectOf(command);
      const { serve } = await import('../serve-project.js');
      await serve({ ...project, host: host || project.host, port: port ?? project.port }, drainMs);
    });
}
