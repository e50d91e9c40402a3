import { learnSecrets, secretNamesIn } from '../job/project-secrets.js';
import { hideOutput } from '../support/hiding/hide-output.js';
import { exitOnSignals } from './exit-on-signals.js';

/**
 * Runs work that executes a job's code in this process, and exits 0 only if it gives true. Like a real run it works
 * in the project's folder, and it ends whatever timers or sockets the job left open.
 */
export async function hostJobCode(root: string, work: () => Promise<boolean>): Promise<never> {
  exitOnSignals();
  process.chdir(root);
  learnSecrets(secretNamesIn(root), process.env, root);
  hideOutput(process.stdout);
  const endedEarly = (code: number): void => {
    console.error('tidemark: the process ended before the job did, so nothing was checked.');
    process.exitCode = code || 1;
  };
  process.once('exit', endedEarly);
  const passed = await work().finally(() => process.off('exit', endedEarly));
  await new Promise((resolve) => process.stdout.write('', resolve));
  process.exit(passed ? 0 : 1);
}
