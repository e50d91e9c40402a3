import { UsageError } from '../support/errors.js';
import { firstShift, toWallTime } from '../support/time-zone.js';
import { parseSchedule } from './cron.js';
import { nextWallTime } from './next-wall-time.js';
import type { SchedulePolicy } from './policy.js';

type Timing = Pick<SchedulePolicy, 'schedule' | 'timezone'>;

const DAY = 86_400_000;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)?)?$/;

/**
 * Reads two days or times, in the job's zone unless they carry an offset. The range includes the whole of its last
 * day. When clocks change, it holds every slot that the schedule names between the two.
 */
export function parseRange(fromText: string, toText: string, job: Timing): { from: number; to: number } {
  const [from, to] = [parseTime(fromText, job), parseTime(toText, job)];
  if (from.start > Math.max(to.start, to.end)) {
    throw new UsageError(`The range from ${fromText} to ${toText} ends before it starts.`);
  }
  return { from: from.start, to: to.end };
}

function parseTime(text: string, job: Timing): { start: number; end: number } {
  const [, day, clock, seconds = '', offset] = TIME.exec(text) ?? [];
  const written = `${day}T${clock ?? '00:00'}${seconds}`;
  const wall = Date.parse(`${written}Z`);
  const start = offset ? Date.parse(written + offset) : wall;
  // Date rolls 30 February over into March.
  if (Number.isNaN(start) || !new Date(wall).toISOString().startsWith(`${day}`)) {
    throw new UsageError(`"${text}" is not a day or a time. Write 2026-01-31, 2026-01-31T09:00 or 2026-01-31T09:00Z.`);
  }
  if (offset) return { start, end: start };
  return { start: fromWallTime(wall, job).start, end: fromWallTime(clock ? wall : wall + DAY - 1, job).end };
}

/** Where a range starts or ends that names this time. The two differ only where clocks repeat it or skip it. */
function fromWallTime(wall: number, { schedule, timezone }: Timing): { start: number; end: number } {
  const shift = firstShift(timezone, wall - DAY, wall + DAY);
  if (!shift) {
    const time = wall - (toWallTime(wall, timezone) - wall);
    return { start: time, end: time };
  }
  const [early, late] = [wall - shift.before, wall - shift.after];
  const fields = schedule === undefined ? undefined : parseSchedule(schedule, timezone).fields;
  // A fixed time of day runs on the first pass, and at the end of a gap.
  if (early < shift.at) return { start: early, end: late >= shift.at && !fields?.fixedTime ? late : early };
  if (late >= shift.at) return { start: late, end: late };
  const named = fields?.fixedTime ? nextWallTime(fields, shift.at + shift.before, wall + 1) : undefined;
  return { start: shift.at, end: named !== undefined && named <= wall ? shift.at : shift.at - 1 };
}
