import type { Intake, JudgedDelivery } from '../../run/protocol.js';
import type { Finding } from '../../stats/deliveries/model.js';
import { fingerprintOf } from '../../stats/drift-settings.js';
import type { Db } from '../store.js';
import { pastDeliveries, rememberDeliveries } from './deliveries.js';
import type { Judgement, Measured } from './judge-run.js';
import { writeLatestStatistics } from './latest.js';
import { leewaysOf } from './leeways.js';
import { nextLatest } from './next-latest.js';
import type { DriftedDelivery, RunDrift } from './run-drift.js';
import { chartedStatistics } from './shown-statistics.js';

const MOST_FINDINGS = 100;
const MOST_COMPARED = 5;

/** Stores what `judgeRun` found, in the transaction that settles the run. */
export async function recordStatistics(tx: Db, judgement: Judgement): Promise<void> {
  const { job, run, report, lane, blocked, measured } = judgement;
  if (measured) {
    const drift = measured.findings.length > 0 ? JSON.stringify(await driftOf(tx, judgement, measured)) : null;
    const statistics = JSON.stringify(chartedStatistics(judgement, measured));
    await tx
      .insertInto('run_statistics')
      .values({ run_id: run.id, job: job.name, lane, slot: run.slot, statistics, drift })
      .execute();
    // The same data comes again with every attempt, and must meet the same baselines.
    if (!blocked) await measured.baselines.save();
    for (const intake of report.intake ?? []) {
      const { input, lane: ofInput, deliveries } = intake;
      const arrivals = blocked
        ? deliveries.map((each) => held(intake, each, judgement, measured.findings))
        : deliveries;
      if (arrivals.length > 0) await rememberDeliveries(tx, { job: job.name, input, lane: ofInput }, arrivals);
    }
  }
  const latest = nextLatest(judgement);
  if (latest) await writeLatestStatistics(tx, job.name, latest);
}

/** What a delivery is blamed for: its own findings, or those of the whole run if no delivery has any. */
function blameOf(
  { addsUp }: Intake,
  { delivery, stats, isOld, heldFor }: JudgedDelivery,
  findings: Finding[],
): Finding[] {
  if (findings.some((finding) => finding.delivery))
    return findings.filter((finding) => finding.delivery === delivery.key);
  // A delivery that only waits behind a held one has not caused what that one did.
  const isCarried = findings.some((finding) => finding.isCarried);
  const isOneOfMany = !addsUp && stats !== undefined;
  return isOld || isOneOfMany || (isCarried && !heldFor) ? [] : findings;
}

function held(intake: Intake, judged: JudgedDelivery, { job }: Judgement, findings: Finding[]): JudgedDelivery {
  const blamed = blameOf(intake, judged, findings)
    .slice(0, MOST_COMPARED)
    .map((finding) => ({ ...finding, isCarried: true }));
  const heldFor =
    blamed.length > 0
      ? { findings: blamed, settings: fingerprintOf(job.drift), transform: intake.transform }
      : undefined;
  // Rows that are not published take the place of no published delivery's.
  return {
    ...judged,
    replaces: [judged.delivery.key, ...(judged.follows ? [judged.follows] : [])],
    delivery: { ...judged.delivery, held: true, heldFor },
  };
}

async function driftOf(tx: Db, { job, report, blocked }: Judgement, { findings, ranged }: Measured): Promise<RunDrift> {
  // Most runs do not drift, and start sooner without it.
  const { compareColumns } = await import('../../stats/deliveries/compare.js');
  const deliveries: DriftedDelivery[] = [];
  const describe = async (intake: Intake, judged: JudgedDelivery): Promise<void> => {
    const { input, lane, addsUp } = intake;
    const { key, at, files } = judged.delivery;
    const isBlamed = blameOf(intake, judged, findings).length > 0;
    if (!isBlamed && !blocked) return;
    const own =
      deliveries.filter((each) => each.isBlamed).length < MOST_COMPARED
        ? findings.filter(({ delivery }) => delivery === key)
        : [];
    const past = own.length > 0 ? await pastOf(tx, { job: job.name, input, lane }, report.intake ?? [], judged) : [];
    const comparisons = compareColumns(judged.delivery, past, own);
    deliveries.push({
      input,
      lane,
      key,
      at,
      isDated: judged.isDated,
      addsUp,
      files: isBlamed ? files : [],
      isBlamed,
      comparisons,
    });
  };
  for (const intake of report.intake ?? []) for (const judged of intake.deliveries) await describe(intake, judged);

  const strays = ranged.filter(({ subject }) => !subject.delivery?.isOld).flatMap((each) => each.strays);
  return {
    findings: findings.slice(0, MOST_FINDINGS),
    deliveries,
    strays: strays.map((stray) => (blocked ? stray : { ...stray, unlearned: undefined })),
    leeways: leewaysOf(ranged),
    blocked: blocked !== undefined,
  };
}

/** What the delivery was compared with: the remembered ones, and those before it in the same run. */
async function pastOf(tx: Db, stream: Parameters<typeof pastDeliveries>[1], intake: Intake[], judged: JudgedDelivery) {
  const together = intake.find(({ input }) => input === stream.input)?.deliveries ?? [];
  const before = together.slice(0, together.indexOf(judged)).map(({ delivery }) => delivery);
  const all = [...(await pastDeliveries(tx, stream, judged.delivery.at)), ...before];
  return all.filter(({ key }) => key !== judged.delivery.key);
}
