import { MOST_EXPORTED } from '../../stats/choose-statistics.js';
import { UNUSUALNESS } from '../../stats/run-stats.js';
import type { Statistic } from '../../stats/statistic.js';
import type { Judgement, Measured } from './judge-run.js';
import type { JobDrift, LatestStatistics, OpenFinding } from './latest.js';
import { passesAfter } from './passes.js';
import { exportedStatistics } from './shown-statistics.js';

const MOST_OPEN = 20;

/** What the metrics say of a job after a run. Undefined if the run changes nothing of that. */
export function nextLatest(judgement: Judgement): LatestStatistics | undefined {
  const { run, report, lane, blocked, previous, measured } = judgement;
  // Neither an old slot nor a made-up run says how the job is doing now. But files that a backfill takes in are new.
  if (lane === 'backfill' || lane === 'sample') {
    const isOfFiles = report.intake?.some(
      (each) =>
        each.lane === 'ordinary' &&
        each.deliveries.some(({ delivery }) => measured?.findings.some((finding) => finding.delivery === delivery.key)),
    );
    if (measured && isOfFiles) return { ...previous, drift: nextDrift(judgement, measured, () => true) };
    return measured && !blocked && previous.passes ? { ...previous, passes: undefined } : undefined;
  }
  const arrivals = [
    ...new Map([...previous.arrivals, ...report.arrived.map((input) => [input, run.endedAt] as const)]),
  ];
  if (!measured) return report.arrived.length > 0 ? { ...previous, arrivals } : undefined;

  const isSilent = (name: string): boolean => measured.silent.some((input) => name.startsWith(`${input}.`));
  const hadNoDelivery = (input: string | undefined): boolean =>
    report.intake?.some((each) => each.input === input && each.deliveries.length === 0) ?? false;
  const isOldScore = (name: string): boolean => name.endsWith(`.${UNUSUALNESS}`) && hadNoDelivery(name.split('.')[0]);
  const standing = previous.statistics.filter(({ name }) => isSilent(name) || isOldScore(name));
  const fresh = exportedStatistics(judgement, measured);
  const all = [...fresh, ...standing];
  const hasRange = ({ low, high }: Statistic): number => Number(low !== undefined || high !== undefined);
  const statistics = all.sort((a, b) => hasRange(b) - hasRange(a)).slice(0, MOST_EXPORTED);

  const read = judgement.job.inputs.filter((input) => fresh.some(({ name }) => name === `${input.name}.reject_rate`));
  const reads = [...new Map([...(previous.reads ?? []), ...read.map(({ name }) => [name, run.id] as const)])];

  const { duration, stages, timedRunId } = blocked
    ? previous
    : { duration: measured.duration, stages: report.details.stages, timedRunId: run.id };
  // A run that reads the spoiled file again, with nothing new beside it, has not shown that all is well.
  const drift = nextDrift(
    judgement,
    measured,
    ({ name, source, outlasts }) => isSilent(name) || (outlasts && hadNoDelivery(source)),
  );
  const passes = blocked ? previous.passes : passesAfter(previous.passes, report);
  const dropped = all.length - statistics.length;
  return { duration, timedRunId, stages, lane, statistics, dropped, arrivals, reads, drift, passes };
}

function nextDrift(
  { run, previous }: Judgement,
  measured: Measured,
  stands: (finding: OpenFinding) => boolean,
): JobDrift | undefined {
  const ofTotals = new Set(
    measured.ranged
      .filter(({ subject }) => !subject.delivery?.stats)
      .flatMap(({ findings }) => findings.map(({ name }) => name)),
  );
  const fresh = measured.findings.map(({ name, source, delivery, words, problem, figures, isFixed }): OpenFinding => {
    const outlasts = delivery !== undefined && !ofTotals.has(name);
    return { runId: run.id, name, source, delivery, words, problem, figures, isFixed, outlasts };
  });
  const earlier = previous.drift;
  const standing = earlier?.isOpen ? earlier.findings.filter(stands) : [];
  if (fresh.length === 0) {
    if (!earlier || standing.length === 0) return earlier && { ...earlier, isOpen: false };
    return { ...earlier, findings: standing, count: Math.min(earlier.count, standing.length) };
  }
  const findings = [...fresh, ...standing];
  return { at: run.endedAt, isOpen: true, findings: findings.slice(0, MOST_OPEN), count: findings.length };
}
