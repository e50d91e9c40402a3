import { gapOf } from '../../stats/deliveries/history.js';
import type { PastDelivery, Span } from '../../stats/deliveries/model.js';
import type { Selection } from '../data/input-plan.js';
import type { RunRequest } from '../protocol.js';
import type { Delivery } from './model.js';
import { deliveriesDue, keyOf } from './usual.js';

const OF_NO_FILES = { files: [], isDated: false, isResent: false, worth: 1 };

/** All that a run reads of a dataset is one delivery. */
export function datasetDelivery(
  { version, seen, rewrittenIn, isWhole }: NonNullable<Selection['dataset']>,
  past: PastDelivery[],
  { slot }: RunRequest,
): Delivery {
  const key = keyOf([version, isWhole]);
  // Added rows that were blocked cannot be told from the others once the dataset is read whole.
  const follows = past.findLast(({ held, dataset }) => held && dataset && dataset.version > seen);
  const mayHold = follows?.dataset && (rewrittenIn <= follows.dataset.version || !follows.dataset.isWhole);
  const earlier = past.filter((each) => !each.held && each.dataset?.isWhole === isWhole);
  return {
    ...OF_NO_FILES,
    key,
    at: past.find((each) => each.key === key)?.at ?? slot,
    dataset: { version, isWhole },
    worth: isWhole ? 1 : deliveriesDue(earlier, slot),
    follows: mayHold ? follows : undefined,
  };
}

/** The rows of a blocked run stay a delivery of their own, and all later ones are another. */
export function spanDeliveries(spans: Span[], past: PastDelivery[], { slot, runId }: RunRequest): Delivery[] {
  return spans.map((span, position) => {
    const held = past.find((each) => each.held && each.span?.commit === span.commit && each.span.upTo === span.upTo);
    const { key, at } = held ?? { key: keyOf([`run ${runId}`]), at: slot };
    const worth = deliveriesDue(
      past.filter((each) => each.at < at),
      at,
    );
    return { ...OF_NO_FILES, key, at, span, position, worth, follows: held?.decision ? held : undefined };
  });
}

/** A query has no versions. What it gives soon after the last run is that run's delivery if the rows are the same. */
export function queryDelivery(past: PastDelivery[], { slot, runId }: RunRequest): Delivery {
  const last = past.at(-1);
  const isSoon = last !== undefined && Math.abs(slot - last.at) < gapOf(past) / 2;
  const follows = last?.held && last.decision ? last : undefined;
  return { ...OF_NO_FILES, key: keyOf([`run ${runId}`]), at: slot, follows, mayBe: isSoon ? last : undefined };
}

/** A program that is run again writes its files anew, so like a query's rows they may be an earlier run's delivery. */
export function producedDelivery(delivery: Delivery, past: PastDelivery[], request: RunRequest): Delivery {
  const isLetThrough = (each?: PastDelivery) => each?.held && each.decision && each.decision !== 'set-aside';
  const own = past.find(({ key }) => key === delivery.key);
  if (own || delivery.isDated) return { ...delivery, follows: isLetThrough(own) ? own : undefined };
  const { follows, mayBe } = queryDelivery(past, request);
  const ofSlot = past.findLast(({ at }) => at === request.slot);
  return { ...delivery, follows: isLetThrough(follows) ? follows : undefined, mayBe: ofSlot ?? mayBe };
}
