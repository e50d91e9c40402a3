import type { Ingested } from '../../ingest/ingest.js';
import type { Input } from '../../job/resolve-sources.js';
import { parseSchedule } from '../../schedule/cron.js';
import { nextSlot } from '../../schedule/next-slot.js';
import { REMEMBERED, worthKeeping } from '../../stats/deliveries/history.js';
import { judgeDelivery } from '../../stats/deliveries/judge-delivery.js';
import type { Finding, PastDelivery } from '../../stats/deliveries/model.js';
import { fingerprintOf } from '../../stats/drift-settings.js';
import { laneOf } from '../../stats/lane.js';
import { isSensitive } from '../../stats/sensitive.js';
import type { Selection } from '../data/input-plan.js';
import type { Intake, JudgedDelivery } from '../protocol.js';
import type { RunScope } from '../scope.js';
import { findDeliveries } from './find-deliveries.js';
import { deliveryMeter } from './measure-delivery.js';
import type { Delivery } from './model.js';
import { keyOf } from './usual.js';
import { datasetDelivery, producedDelivery, queryDelivery, spanDeliveries } from './whole-delivery.js';

function deliveriesOf(
  input: Input,
  selection: Selection,
  past: PastDelivery[],
  { request, job }: RunScope,
): Delivery[] {
  if (selection.dataset) return input.view === 'previous' ? [] : [datasetDelivery(selection.dataset, past, request)];
  if (selection.spans) return spanDeliveries(selection.spans, past, request);
  if (!selection.delivered) return [queryDelivery(past, request)];
  const { schedule, timezone } = job.manifest;
  const slots = schedule === undefined ? undefined : parseSchedule(schedule, timezone);
  const next = slots && nextSlot(slots, request.slot);
  const runEveryMs = input.trigger ? 0 : slots && next && nextSlot(slots, next) - next;
  const found = findDeliveries(selection.delivered.files, past, request.slot, runEveryMs);
  return input.produced ? found.map((each) => producedDelivery(each, past, request)) : found;
}

/** What an earlier run was blocked for, as far as it still stands. Another transform may have mended an output. */
function stillHeldFor({ heldFor, decision }: PastDelivery, settings: string, transform: string): Finding[] | undefined {
  if (decision || heldFor?.settings !== settings) return undefined;
  const findings = heldFor.findings.filter(({ delivery }) => delivery || heldFor.transform === transform);
  return findings.length > 0 ? findings : undefined;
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
  const ownLane = laneOf(request.trigger, recorder.details.rebuild);
  const lane = delivered || selection.dataset || (selection.spans && ownLane !== 'rebuild') ? 'ordinary' : ownLane;
  const transform = keyOf([String(job.transform)]);
  const addsUp = input.view === 'added' || (input.produced === true && delivered !== undefined);
  const intake: Intake = { input: input.name, lane, addsUp, stretch: 1, deliveries: [], transform };
  const hasBounds = Object.keys(drift.bounds).some((name) => name.startsWith(`${input.name}.`));
  // A file that is sent again unchanged is no arrival, but may be a repeat.
  const isSent =
    selection.arrived || selection.isJudgedAnyway || delivered?.files.some(({ state }) => state !== 'known');
  if (!isSent || !(drift.enabled || hasBounds)) return intake;

  const near = delivered?.files.at(-1)?.date ?? request.slot;
  const { past: remembered, sensitivity } = await host.pastDeliveries(input.name, lane, near);
  const found = deliveriesOf(input, selection, remembered, scope);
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
    const { stats, sample, isAll } = await measure(each);
    const isSame = ({ portrait }: PastDelivery): boolean => portrait.fingerprint === sample.fingerprint;
    const { key, at } = each.mayBe && isSame(each.mayBe) ? each.mayBe : each;
    const before = past.find((other) => other.key === key);
    const same = before && isSame(before) ? before : undefined;
    const isOnlyTouched =
      each.files.length > 0 && each.files.every(({ state }) => state === 'restamped' || state === 'known');
    if (same && !same.held && isOnlyTouched) continue;

    const files = each.files.map(({ name, stamp, fingerprint }) => ({ name, stamp, fingerprint }));
    const arrival = { ...each, key, at, input: input.name, files, sample };
    const verdict = judgeDelivery(arrival, past, drift, recorder.arrived.length || 1);
    const held = same ?? each.follows;
    past = worthKeeping([...past.filter(({ key }) => !verdict.replaces.includes(key)), verdict.delivery]);
    intake.deliveries.push({
      ...verdict,
      rows: stats[`${input.name}.records_read`] ?? 0,
      worth: each.worth,
      isDated: each.isDated,
      stats: (addsUp && delivered) || !isAll ? stats : undefined,
      isOld: isFirst && each !== wanted.at(-1) && !before?.heldFor,
      isResent: each.isResent || (before !== undefined && !before.held),
      follows: each.follows?.key,
      heldFor:
        held && !verdict.delivery.decision
          ? stillHeldFor(held, fingerprintOf(drift), transform)?.map((one) => ({
              ...one,
              delivery: one.delivery && key,
            }))
          : undefined,
    });
  }
  if (addsUp && ownLane !== 'rebuild' && intake.deliveries.length > 1)
    recorder.details.deliveries = { ...recorder.details.deliveries, [input.name]: found.length };
  return { ...intake, stretch: stretchOf(intake.deliveries, ingested.read, addsUp) };
}
