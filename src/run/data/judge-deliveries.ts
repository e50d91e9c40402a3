import type { Ingested } from '../../ingest/ingest.js';
import type { Input } from '../../job/resolve-sources.js';
import { REMEMBERED, worthKeeping } from '../../stats/deliveries/history.js';
import { judgeDelivery } from '../../stats/deliveries/judge-delivery.js';
import type { PastDelivery } from '../../stats/deliveries/model.js';
import { fingerprintOf } from '../../stats/drift-settings.js';
import { isSensitive } from '../../stats/sensitive.js';
import type { Intake, JudgedDelivery } from '../protocol.js';
import type { RunScope } from '../scope.js';
import { type Delivery, deliveriesDue, findDeliveries, keyOf } from './find-deliveries.js';
import type { Selection } from './input-plan.js';
import { deliveryMeter } from './measure-delivery.js';

/** A dataset's version or a query's rows: all that the run reads of it is one delivery. */
function wholeDelivery(
  input: Input,
  { arrived, lineage }: Selection,
  past: PastDelivery[],
  scope: RunScope,
): Delivery[] {
  if (!arrived || input.view === 'previous') return [];
  const { slot, runId } = scope.request;
  const key = keyOf([lineage.version ?? `run ${runId}`]);
  const addsUp = input.view === 'added' && scope.recorder.details.rebuild === undefined;
  const at = past.find((each) => each.key === key)?.at ?? slot;
  const earlier = past.filter((each) => each.key !== key && !each.held);
  return [{ key, at, files: [], isDated: false, isResent: false, worth: addsUp ? deliveriesDue(earlier, slot) : 1 }];
}

/** How many times larger than usual the run's totals may be, for all that it reads at once. */
function stretchOf(deliveries: JudgedDelivery[], total: number, addsUp: boolean): number {
  const last = deliveries.at(-1);
  if (!last) return 1;
  const delivered = deliveries.reduce((sum, { rows }) => sum + rows, 0);
  if (!addsUp && delivered < total) return total / (total - delivered);
  return (
    last.worth * (deliveries.length === 1 ? 1 : Math.max(deliveries.length, delivered / (last.rows || delivered) || 1))
  );
}

/**
 * Compares each delivery that a run has read with the earlier ones of its input. This is the costly part of judging,
 * so it is done here, where the rows are. The commit adds the learned ranges, and decides.
 */
export async function judgeDeliveries(
  input: Input,
  selection: Selection,
  ingested: Ingested,
  scope: RunScope,
): Promise<Intake> {
  const { request, job, recorder, host } = scope;
  const { drift } = job.manifest;
  const { delivered } = selection;
  const ownLane = request.trigger === 'backfill' ? 'backfill' : recorder.details.rebuild ? 'rebuild' : 'ordinary';
  const lane = delivered ? 'ordinary' : ownLane;
  const addsUp = input.view === 'added';
  const intake: Intake = { input: input.name, lane, addsUp, stretch: 1, deliveries: [] };
  const hasBounds = Object.keys(drift.bounds).some((name) => name.startsWith(`${input.name}.`));
  if (!selection.arrived || !(drift.enabled || hasBounds)) return intake;

  const near = delivered?.files.at(-1)?.date ?? request.slot;
  const { past: remembered, sensitivity } = await host.pastDeliveries(input.name, lane, near);
  const found = delivered
    ? findDeliveries(delivered.files, remembered, request.slot)
    : wholeDelivery(input, selection, remembered, scope);
  const isFirst = delivered?.isFirst ?? false;
  const wanted =
    isFirst && !(hasBounds && addsUp)
      ? found.filter(
          ({ key }, at) => at >= found.length - REMEMBERED.clean || remembered.some((each) => each.key === key),
        )
      : found;
  const measure = deliveryMeter(input, ingested, (column, family) =>
    isSensitive(sensitivity, input.name, column, family),
  );

  let past = remembered;
  for (const each of wanted) {
    scope.signal.throwIfAborted();
    const { stats, sample, isAll } = await measure(each.files);
    const before = past.find(({ key }) => key === each.key);
    const isUnchanged = before?.portrait.fingerprint === sample.fingerprint;
    if (
      isUnchanged &&
      !before.held &&
      each.files.length > 0 &&
      each.files.every(({ state }) => state === 'restamped' || state === 'known')
    )
      continue;

    const files = each.files.map(({ name, stamp }) => ({ name, stamp }));
    const verdict = judgeDelivery({ ...each, input: input.name, files, sample }, past, drift, recorder.arrived.length);
    past = worthKeeping([...past.filter(({ key }) => !verdict.replaces.includes(key)), verdict.delivery]);
    intake.deliveries.push({
      ...verdict,
      rows: stats[`${input.name}.records_read`] ?? 0,
      worth: each.worth,
      isDated: each.isDated,
      stats: (addsUp ? delivered : !isAll) ? stats : undefined,
      isOld: isFirst && each !== wanted.at(-1) && !before?.heldFor,
      isResent: each.isResent || (before !== undefined && !before.held),
      heldFor:
        isUnchanged && !verdict.delivery.decision && before.heldFor?.settings === fingerprintOf(drift)
          ? before.heldFor.findings
          : undefined,
    });
  }
  if (addsUp && ownLane !== 'rebuild' && intake.deliveries.length > 1)
    recorder.details.deliveries = { ...recorder.details.deliveries, [input.name]: found.length };
  return { ...intake, stretch: stretchOf(intake.deliveries, ingested.read, addsUp) };
}
