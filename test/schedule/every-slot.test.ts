import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nextRuns } from '../../src/schedule/next-runs.js';
import { requestBackfill } from '../../src/scheduler/operations/backfill.js';
import { cancelRun } from '../../src/scheduler/operations/cancel.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { requestRun, rerun } from '../../src/scheduler/operations/request-run.js';
import { hasEnded, isHealthy } from '../../src/state/runs/run.js';
import { draws } from '../support/draws.js';
import { manifestOf } from '../support/manifest.js';
import { register } from '../support/runs.js';
import { openWorld } from './world.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const HOURLY = ['0 * * * *', '@hourly'];
const ZONE = 'America/New_York';
/** An ordinary night, and the two on which the clocks change. */
const STARTS = ['2026-01-10T04:00:00Z', '2026-03-08T04:00:00Z', '2026-11-01T03:00:00Z'];

const index = fc.nat(11);
const outcome = fc.constantFrom('succeeded', 'succeeded', 'succeeded', 'succeeded', 'idle', 'failed', 'failed');
const drawnJob = fc.record({
  schedule: fc.constantFrom(...HOURLY, ...HOURLY, '30 * * * *', '0 0-23/2 * * *'),
  isScheduled: fc.constantFrom(false, false, false, true),
  links: fc.array(fc.constantFrom('none', 'none', 'after', 'after', 'dataset', 'both'), { minLength: 4, maxLength: 4 }),
  overlap: fc.constantFrom('skip', 'queue'),
  catchUp: fc.constantFrom('latest', 'all', 'none'),
  catchUpLimit: fc.constantFrom(2, 100),
  retries: fc.constantFrom(0, 0, 1),
  mode: fc.constantFrom('replace', 'append'),
});
const step = (weight, kind, fields = {}) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), index, ...fields }),
});
const drawnStep = fc.oneof(
  step(8, 'wait', { minutes: fc.constantFrom(1, 30, 60, 60, 60, 300) }),
  step(6, 'finish', { outcome }),
  step(6, 'finishAll', { outcomes: fc.array(outcome, { minLength: 5, maxLength: 5 }) }),
  step(2, 'pause'),
  ...['resume', 'cancel', 'crash', 'run', 'rerun', 'backfill', 'edit'].map((kind) => step(1, kind)),
);

function jobsOf(drawn) {
  return drawn.map(({ schedule, isScheduled, links, retries, mode, ...policy }, at) => {
    const linked = (...kinds) => links.slice(0, at).flatMap((link, other) => (kinds.includes(link) ? `j${other}` : []));
    const [after, read] = [linked('after', 'both'), linked('dataset', 'both')];
    return manifestOf(`j${at}`, {
      ...policy,
      schedule: isScheduled || after.length + read.length === 0 ? schedule : undefined,
      timezone: ZONE,
      retry: { retries, delayMs: 45 * MINUTE, maxDelayMs: HOUR },
      after,
      inputs: linked('after', 'dataset', 'both').map((source) => ({
        name: source,
        kind: 'dataset',
        source,
        trigger: read.includes(source),
      })),
      outputs: [{ dataset: `j${at}`, mode }],
      drift: { ...manifestOf('').drift, enabled: false },
    });
  });
}

const parentsOf = (job) => job.inputs.map(({ source }) => source);
const triggersOf = (job) => job.inputs.filter(({ trigger }) => trigger);
const liveRuns = (runs, job) => runs.filter((run) => run.job === job && run.trigger !== 'backfill');
const slotsOf = ({ schedule }, from, to) =>
  nextRuns(schedule, { timezone: ZONE, from: new Date(from), count: Math.ceil((to - from) / HOUR) + 1 })
    .map(Number)
    .filter((slot) => slot <= to);

/** Plays the steps, and then some hours in which all goes well. Gives what went wrong. */
async function play(jobs, start, concurrency, steps) {
  const faults = [];
  const named = (name) => jobs.find((job) => job.name === name);
  const lastRead = new Map();
  const published = [];
  let broken = '';

  const world = await openWorld(jobs, start, concurrency, async (run, read) => {
    const before = lastRead.get(run.job) ?? new Map();
    if (run.trigger === 'upstream') faults.push(...mixedVersions(run, named(run.job), read, before, published));
    lastRead.set(
      run.job,
      new Map([...read].map(([name, version]) => [name, Math.max(version, before.get(name) ?? 0)])),
    );
    if (run.trigger !== 'manual' && run.trigger !== 'backfill') {
      faults.push(...mixedStart(run, named, broken, await world.runs()));
    }
  });
  const { store, clock, running } = world;
  const pick = (list, at) => list[at % list.length];
  const finish = async (runId, how) => {
    const run = await world.finish(runId, how);
    if (run.status === 'succeeded')
      published.push({ ...run, slot: run.trigger === 'backfill' ? clock.now() : run.slot });
  };
  const finishAll = async (at, outcomes) => {
    for (let count = 0; running.size > 0; count++) {
      await finish(pick([...running.keys()], at), pick(outcomes, count));
      await world.turn();
    }
  };
  const breakJob = (job) => {
    broken = job?.name ?? '';
    const error = job ? [{ name: job.name, file: job.file, error: 'Unexpected token' }] : [];
    return register(
      store,
      jobs.filter((each) => each !== job),
      error,
    );
  };
  const onRun = async (at, ended, act) => {
    const run = pick((await world.runs()).filter((each) => hasEnded(each.status) === ended).reverse(), at);
    if (run && run.job !== broken) await act(store, run.runId);
  };
  const actions = {
    wait: ({ minutes }) => clock.advance(minutes * MINUTE),
    finish: ({ index, outcome }) => running.size > 0 && finish(pick([...running.keys()], index), outcome),
    finishAll: ({ index, outcomes }) => finishAll(index, outcomes),
    pause: (_, job) => pauseJob(store, job.name),
    resume: (_, job) => resumeJob(store, job.name),
    cancel: ({ index }) => onRun(index, false, cancelRun),
    rerun: ({ index }) => onRun(index, true, rerun),
    crash: () => running.clear(),
    run: (_, job) => job.name !== broken && requestRun(store, job.name),
    backfill: (_, job) =>
      job.schedule &&
      job.name !== broken &&
      requestBackfill(store, job.name, { from: clock.now() - 3 * HOUR, to: clock.now() }),
    edit: (_, job) => breakJob(broken ? undefined : job),
  };
  const mend = async () => {
    await breakJob(undefined);
    for (const job of jobs) await resumeJob(store, job.name);
  };
  const goWell = async (halfHours) => {
    for (let count = 0; count < halfHours; count++) {
      clock.set((Math.floor(clock.now() / (30 * MINUTE)) + 1) * 30 * MINUTE);
      await world.turn();
      await finishAll(count, ['succeeded']);
    }
  };

  for (const each of steps) {
    await actions[each.kind](each, pick(jobs, each.index));
    await world.turn();
  }
  await mend();
  await world.turn();
  await finishAll(0, ['succeeded']);
  faults.push(...unreadVersions(jobs, await world.runs(), await world.versions(), lastRead));
  await goWell(2);
  const healed = clock.now();
  await goWell(6);

  const runs = await world.runs();
  await store.close();
  return [
    ...faults,
    ...jobs.flatMap((job) => [
      ...droppedSlots(job, runs, Date.parse(start), clock.now()),
      ...droppedUpstream(job, runs, published),
      ...stuck(job, runs, healed),
    ]),
  ];
}

const about = (job, slot) => `${job} at ${new Date(slot).toISOString()}`;

function mixedStart({ job: name, slot, trigger }, named, broken, runs) {
  const job = named(name);
  const above = (each) => parentsOf(each).flatMap((other) => (other === broken ? [] : [other, ...above(named(other))]));
  const early = above(job)
    .filter((other) => liveRuns(runs, other).some((run) => run.slot === slot && !hasEnded(run.status)))
    .map((other) => `${about(name, slot)} started before ${other} had ended`);
  // A slot of the job's own and a new version start it however the others ended.
  if (trigger !== 'upstream' || triggersOf(job).length > 0) return early;

  const hasDone = (other, from) =>
    liveRuns(runs, other).some((run) => run.slot >= from && run.slot <= slot && isHealthy(run.status));
  const isGood = (other) => {
    if (other.schedule) return hasDone(other.name, slotsOf(other, slot - 3 * HOUR, slot).at(-1));
    if (hasDone(other.name, slot)) return true;
    // With one job upstream, its success on this slot is work that this one has yet to do.
    const [only, second] = parentsOf(other);
    const hasWork = liveRuns(runs, only).some((run) => run.slot === slot && run.status === 'succeeded');
    return hasDone(other.name, 0) && (second !== undefined || !hasWork);
  };
  const behind = job.after.filter((other) => !isGood(named(other)));
  return [...early, ...behind.map((other) => `${about(name, slot)} started on an earlier slot of ${other}`)];
}

/** A run reads all that was written up to its slot, and no scheduled slot beyond that unless its job has already. */
function mixedVersions({ slot }, job, read, before, published) {
  return parentsOf(job).flatMap((source) => {
    const versions = published.filter((run) => run.job === source);
    const needed = versions.findLastIndex((run) => run.slot <= slot) + 1;
    const version = read.get(source) ?? 0;
    if (version < needed) return `${about(job.name, slot)} left out version ${needed} of ${source}`;
    const beyond = versions.slice(Math.max(needed, before.get(source) ?? 0, 1), version);
    const isMixed = beyond.some(({ trigger }) => trigger !== 'manual' && trigger !== 'backfill');
    return isMixed ? `${about(job.name, slot)} read a later slot of ${source}` : [];
  });
}

function droppedSlots(job, runs, from, to) {
  return (job.schedule ? slotsOf(job, from, to) : []).flatMap((slot) => {
    const own = liveRuns(runs, job.name).filter((run) => run.slot === slot);
    const firsts = own.filter((run) => ['schedule', 'catch-up'].includes(run.trigger) && run.attempt === 1);
    if (firsts.length > 1) return `${about(job.name, slot)} came twice`;
    return own.length > 0 ? [] : `${about(job.name, slot)} has no run or record`;
  });
}

function droppedUpstream(job, runs, published) {
  const own = liveRuns(runs, job.name).map((run) => run.slot);
  const versions = published.filter((run) => triggersOf(job).some(({ source }) => source === run.job));
  const slots = job.after.flatMap((other) => {
    const theirs = liveRuns(runs, other);
    const worked = theirs.filter((run) => run.status === 'succeeded').map((run) => run.slot);
    return theirs.filter(({ slot, status, trigger }) => {
      if (status !== 'succeeded') {
        return trigger !== 'manual' && !theirs.some((run) => run.slot === slot && isHealthy(run.status));
      }
      // Where it waits for others too, a later slot of theirs may take this one, up to the job's next success.
      const next = Math.min(...worked.filter((each) => each > slot));
      return job.after.length === 1 || !(next === Infinity || own.some((each) => each > slot && each < next));
    });
  });
  return [...versions, ...slots]
    .filter((run) => !own.includes(run.slot))
    .map((run) => `${about(run.job, run.slot)} (${run.status}) left nothing in ${job.name}`);
}

/** A version is left unread only by a run that was cancelled by hand, or by one that has yet to be retried. */
function unreadVersions(jobs, runs, versions, lastRead) {
  const isExcused = (run) => run.status === 'queued' || run.error?.message === 'Cancelled before it started.';
  return jobs
    .filter((job) => !liveRuns(runs, job.name).some(isExcused))
    .flatMap((job) =>
      triggersOf(job)
        .filter(({ source }) => versions.get(source) !== lastRead.get(job.name)?.get(source))
        .map(({ source }) => `${job.name} never started on the last version of ${source}`),
    );
}

/** Once all goes well again, so does every job, and it misses no slot that all of its `after` ran. */
function stuck(job, runs, since) {
  const done = (name) =>
    liveRuns(runs, name).flatMap((run) => (run.slot > since && run.status === 'succeeded' ? run.slot : []));
  if (done(job.name).length === 0) return [`${job.name} no longer runs`];
  const shared = job.after.flatMap(done).filter((slot) => job.after.every((other) => done(other).includes(slot)));
  return shared.filter((slot) => !done(job.name).includes(slot)).map((slot) => `${about(job.name, slot)} did not run`);
}

it('ends every slot and version as a run or a record, and starts no job on mixed slots', async () => {
  const property = fc.asyncProperty(
    fc.array(drawnJob, { minLength: 3, maxLength: 5 }),
    fc.constantFrom(...STARTS),
    fc.constantFrom(1, 4, 4),
    fc.array(drawnStep, { minLength: 20, maxLength: 30 }),
    async (drawn, ...rest) => {
      expect(await play(jobsOf(drawn), ...rest)).toEqual([]);
    },
  );
  await fc.assert(property, draws(1, 8));
});
