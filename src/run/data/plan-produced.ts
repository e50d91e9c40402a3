import { listFiles, type MatchedFile } from '../../datasets/listing.js';
import type { Consumed, JobData } from '../../datasets/model.js';
import { restamp, shortStamp } from '../../datasets/stamp.js';
import type { Input } from '../../job/resolve-sources.js';
import { TidemarkError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';
import type { InputPlan } from './input-plan.js';
import { planSnapshot } from './plan-snapshot.js';
import { noFileWritten } from './refuse-unproduced.js';
import { surveyFiles } from './survey-files.js';

/** The files of this attempt, and those of the attempts before it: a program may go on where it stopped. */
async function writtenAmong(listed: MatchedFile[], seen: Consumed[], input: Input, scope: RunScope) {
  const { request, host, wasThere } = scope;
  const since = input.isStoodIn ? 0 : request.attempt > 1 ? await host.firstAttemptAt() : Number.POSITIVE_INFINITY;
  const stamps = new Map(seen.map(({ name, stamp }) => [name, shortStamp(stamp)]));
  const isOfEarlierAttempt = ({ name, stamp, modifiedAt, changedAt }: MatchedFile): boolean =>
    Math.min(modifiedAt, changedAt) >= since && stamps.get(name) !== shortStamp(stamp);
  return new Set(listed.filter((file) => !wasThere?.(file) || isOfEarlierAttempt(file)));
}

/** The names of the files that blocked runs wrote, and that nobody has decided on or, `withPassed`, has let through. */
async function heldNames(input: Input, withPassed: boolean, { job, request, host }: RunScope): Promise<Set<string>> {
  if (!job.manifest.drift.block) return new Set();
  const { past } = await host.pastDeliveries(input.name, 'ordinary', request.slot);
  const waiting = past
    .slice(past.findLastIndex(({ held }) => !held) + 1)
    .filter(({ decision }) => !decision || (withPassed && decision !== 'set-aside'));
  return new Set(waiting.flatMap(({ files }) => files.map(({ name }) => name)));
}

/** What a function or command has just written. The older files beside it are not opened. */
export async function planProduced(input: Input, data: JobData, scope: RunScope): Promise<InputPlan> {
  const listed = await listFiles(scope.project.root, input.source);
  const seen = data.consumed.filter((entry) => entry.input === input.name);
  const written = await writtenAmong(listed, seen, input, scope);
  // Someone has decided on a blocked file and runs the job again. Its program may find the file there, and do nothing.
  const isRepeat = written.size === 0 && scope.request.trigger === 'manual';
  // The jobs that come after would read a blocked file along with today's.
  const held = await heldNames(input, isRepeat, scope);
  const wanted = listed.filter((file) => written.has(file) || held.has(file.name));
  if ((isRepeat ? wanted.length : written.size) === 0) throw noFileWritten(input, listed);

  const survey = await surveyFiles(wanted, input, data, scope);
  if (written.size > 0 && [...survey.setAside].filter((file) => written.has(file)).length === written.size) {
    const [{ name }] = [...written] as [MatchedFile];
    throw new TidemarkError(
      `the job wrote ${name} with the content that was set aside. Mend the job or what it reads.`,
    );
  }
  const names = new Set(listed.map(({ name }) => name));
  const gone = seen.filter(({ name }) => !names.has(name)).flatMap((entry) => restamp('consumed', entry, undefined));
  const { select } = planSnapshot(input, { ...survey, restamped: [...survey.restamped, ...gone] }, scope);
  const seenNames = new Set(seen.map(({ name }) => name));
  return {
    input,
    async select(...args) {
      const selection = await select(...args);
      // The job has delivered them, even those with the content or the time of an earlier file.
      for (const file of selection.delivered?.files ?? []) file.state = seenNames.has(file.name) ? 'changed' : 'new';
      if (!selection.arrived) scope.recorder.note(`input "${input.name}": the job wrote the same content as before.`);
      return selection;
    },
  };
}
