import { sourcesOf } from '../../job/manifest.js';
import type { Intake } from '../../run/protocol.js';
import { shortened } from '../../stats/baseline/arithmetic.js';
import { chooseStatistics } from '../../stats/choose-statistics.js';
import { UNUSUALNESS } from '../../stats/run-stats.js';
import type { Statistic } from '../../stats/statistic.js';
import type { Ranged } from './judge-ranges.js';
import type { Judgement, Measured } from './judge-run.js';
import { isJudgedApart } from './subjects.js';

/** For each input, the score of its most unusual delivery. */
function scoresOf(intake: Intake[]): Statistic[] {
  return intake.flatMap(({ input, deliveries }) => {
    const scores = deliveries
      .filter(({ judged, isOld }) => judged && !isOld)
      .map(({ delivery }) => (delivery.decision ? 0 : delivery.score));
    const value = shortened(scores.reduce((most, score) => Math.max(most, score), 0));
    return scores.length > 0 ? { name: `${input}.${UNUSUALNESS}`, value, high: 1, drifted: value > 1 } : [];
  });
}

/** The run's totals, where an input that is judged a delivery at a time is given by `standIn`. */
function withStandIns(
  { report, lane }: Judgement,
  { ranged }: Measured,
  standIn: (all: Ranged[], input: string) => Ranged[],
): Ranged[] {
  const apart = (report.intake ?? []).filter((each) => isJudgedApart(each, lane));
  return [
    ...apart.flatMap(({ input, deliveries }) => {
      const own = new Set(deliveries);
      return standIn(
        ranged.filter(({ subject }) => subject.delivery && own.has(subject.delivery)),
        input,
      );
    }),
    ...ranged.filter(({ subject }) => !subject.delivery?.stats),
  ];
}

/** In the order of all the run's statistics. */
function inOrder({ job, report }: Judgement, statistics: Statistic[]): Statistic[] {
  const byName = new Map(statistics.map((statistic) => [statistic.name, statistic]));
  const names = chooseStatistics(
    Object.fromEntries(statistics.map(({ name, value }) => [name, value])),
    sourcesOf(job),
    job.drift,
  );
  const ordered = names.flatMap(({ name }) => byName.get(name) ?? []);
  return [...ordered.slice(0, 1), ...scoresOf(report.intake ?? []), ...ordered.slice(1)];
}

/** What is kept with the run, the duration first. Of several deliveries it shows one that drifted, or else the last. */
export function chartedStatistics(judgement: Judgement, measured: Measured): Statistic[] {
  const isTelling = ({ findings, subject }: Ranged): boolean => findings.length > 0 && !subject.delivery?.isOld;
  const shown = withStandIns(judgement, measured, (all) => [all.findLast(isTelling) ?? all.at(-1) ?? []].flat());
  const statistics = shown.flatMap((each) => each.statistics.filter(({ name }) => each.judged.includes(name)));
  return [...(measured.isTimed && measured.duration ? [measured.duration] : []), ...inOrder(judgement, statistics)];
}

/** What `/metrics` shows: the run's totals. Those of several deliveries have no range. */
export function exportedStatistics(judgement: Judgement, measured: Measured): Statistic[] {
  const shown = withStandIns(judgement, measured, (all, input) => {
    if (all.length === 1 || !all[0]) return all;
    const totals = Object.entries(judgement.report.stats).filter(([name]) => name.startsWith(`${input}.`));
    return [{ ...all[0], statistics: totals.map(([name, value]) => ({ name, value, drifted: false })) }];
  });
  return inOrder(
    judgement,
    shown.flatMap(({ statistics }) => statistics),
  );
}
