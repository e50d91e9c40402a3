import { Option } from 'commander';
import type { Services } from '../scheduler/services.js';
import { CANCELLED, SHUT_DOWN } from '../scheduler/stops.js';
import { formatDuration } from '../support/duration.js';

/** npm passes on a Ctrl-C that the terminal has delivered already. */
const ECHO_MS = 300;

function onSignals(first: (signal: NodeJS.Signals) => void, again: () => void): void {
  let firstAt: number | undefined;
  const handle = (signal: NodeJS.Signals): void => {
    if (firstAt === undefined) first(signal);
    else if (performance.now() - firstAt > ECHO_MS) again();
    firstAt ??= performance.now();
  };
  process.on('SIGINT', handle).on('SIGTERM', handle);
}

/** For a command that runs a job: Ctrl-C cancels the run and SIGTERM interrupts it. A second signal waits for nothing. */
export function stopOnSignal(): AbortSignal {
  const stopping = new AbortController();
  onSignals(
    (signal) => stopping.abort(signal === 'SIGINT' ? CANCELLED : SHUT_DOWN),
    () => process.exit(1),
  );
  return stopping.signal;
}

export function drainOption(): Option {
  return new Option('--drain <duration>', 'how long a stop waits for running runs')
    .env('TIDEMARK_DRAIN')
    .default('30s');
}

/** For a server: resolves at the first signal, with one that aborts when the drain is over or at a second signal. */
export function shutdownSignal(logger: Services['logger'], drainMs: number): Promise<AbortSignal> {
  const impatient = new AbortController();
  return new Promise((resolve) => {
    const begin = (): void => {
      logger.info(`Stopping. Running runs have ${formatDuration(drainMs)} to end; a second signal interrupts them now`);
      setTimeout(() => impatient.abort(), Math.min(drainMs, 2 ** 31 - 1)).unref();
      resolve(impatient.signal);
    };
    onSignals(begin, () => impatient.abort());
  });
}
