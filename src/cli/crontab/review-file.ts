import { CRON_PATH } from './draft-job.js';
import type { Machine } from './machine.js';
import type { Dialect, Entry } from './model.js';

/** What holds for all the jobs, and what they took from the machine for want of a setting. */
export function reviewFile(entries: Entry[], { program }: Dialect, machine: Machine, concurrency: number): string[] {
  const isLacking = (name: string): boolean => entries.some(({ settings }) => !settings.has(name));
  const notes = [];
  if (isLacking('CRON_TZ')) notes.push(`Without CRON_TZ, a schedule is in this machine's zone, ${machine.timezone}.`);
  if (program === 'supercronic') {
    notes.push(
      "Commands had supercronic's folder and variables. They now have the project's folder and the runner's " +
        'variables: set cwd and env where that matters.',
    );
  } else {
    if (isLacking('PATH')) notes.push(`Without PATH, a job has that of Debian's cron, ${CRON_PATH}.`);
    notes.push('Unlike cron, Tidemark also hands commands its own variables, and those of .env.');
    for (const [name, file] of machine.sessionVariables) {
      if (isLacking(name)) notes.push(`cron may also take ${name} from ${file}. Add it to env where a job needs it.`);
    }
  }
  if (entries.length > concurrency)
    notes.push(`At most ${concurrency} runs go on at once, and others wait. The setting concurrency raises that.`);
  return notes;
}
