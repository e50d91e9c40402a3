/** What follows for a run from why it exists. */
export interface TriggerRules {
  /** Nobody asked for it. A pause stops it, and it waits for the jobs upstream. */
  isAutomatic: boolean;
  /** It does the job's current work. Only such runs count for the jobs that name this one in `after`. */
  isLive: boolean;
  /** It runs the job itself, and so is timed and judged, and its new versions start their readers. */
  doesWork: boolean;
  /** What its outcome tells of the job: that its work is being done, that its exports are, or nothing. */
  health: 'work' | 'exports' | 'none';
  /** Where its slot comes from. A `moment` is merely when it was queued. */
  slot: 'schedule' | 'upstream' | 'request' | 'moment';
  /** While it runs, a slot that comes is an overlap. Making up for old work never costs a live slot. */
  overlaps: boolean;
  /** A `low` run goes after all others, and stands in nothing's way. */
  priority: 'normal' | 'low';
  /** Its statistics are compared only with those of this lane, and not with ordinary runs'. */
  lane?: 'backfill' | 'sample';
  /** The trigger of its rerun. Absent if it cannot be repeated from here. */
  rerun?: 'manual' | 'backfill' | 'export';
  /** It never ran, and has no log. */
  isMadeUp: boolean;
}

const REQUESTED = {
  isAutomatic: false,
  isLive: true,
  doesWork: true,
  health: 'work',
  slot: 'request',
  overlaps: true,
  priority: 'normal',
  rerun: 'manual',
  isMadeUp: false,
} as const satisfies TriggerRules;
const AUTOMATIC = { ...REQUESTED, isAutomatic: true };
const ASIDE = { ...REQUESTED, isLive: false, health: 'none', overlaps: false } as const;

const TRIGGERS = {
  schedule: { ...AUTOMATIC, slot: 'schedule' },
  'catch-up': { ...AUTOMATIC, slot: 'schedule', overlaps: false },
  file: { ...AUTOMATIC, slot: 'moment' },
  upstream: { ...AUTOMATIC, slot: 'upstream' },
  reboot: { ...AUTOMATIC, slot: 'moment' },
  // It ran elsewhere, and checked in.
  ping: { ...AUTOMATIC, slot: 'schedule', rerun: undefined },
  manual: REQUESTED,
  // An old slot says nothing about whether today's work is being done, and neither does its rerun.
  backfill: { ...ASIDE, priority: 'low', lane: 'backfill', rerun: 'backfill' },
  // Only finishes the exports that an earlier run left undone.
  export: { ...ASIDE, doesWork: false, health: 'exports', slot: 'moment', rerun: 'export' },
  // History for the development environment.
  sample: { ...ASIDE, lane: 'sample', isMadeUp: true },
} satisfies Record<string, TriggerRules>;

/** Why a run exists. */
export type Trigger = keyof typeof TRIGGERS;

export function rulesOf({ trigger }: { trigger: Trigger }): TriggerRules {
  return TRIGGERS[trigger];
}

export function triggersWhere(holds: (rules: TriggerRules) => boolean): Trigger[] {
  return (Object.keys(TRIGGERS) as Trigger[]).filter((trigger) => holds(TRIGGERS[trigger]));
}

export const AUTOMATIC_TRIGGERS: Trigger[] = triggersWhere(({ isAutomatic }) => isAutomatic);
export const LIVE_TRIGGERS: Trigger[] = triggersWhere(({ isLive }) => isLive);
export const EXPORT_TRIGGERS: Trigger[] = triggersWhere(({ doesWork }) => !doesWork);
export const LOW_TRIGGERS: Trigger[] = triggersWhere(({ priority }) => priority === 'low');
