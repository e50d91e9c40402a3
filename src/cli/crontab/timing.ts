import { AT_START } from '../../job/manifest.js';
import { parseSchedule } from '../../schedule/cron.js';
import { slotsBetween } from '../../schedule/due-slots.js';
import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import { checkZone, firstShift } from '../../support/time-zone.js';
import type { Machine } from './machine.js';
import { type Dialect, type Draft, type Entry, type Finding, type Note, noteOn } from './model.js';

const YEAR = 366 * 86_400_000;

export function timezoneOf({ settings }: Entry, { program }: Dialect, machine: Machine, findings: Finding[]): string {
  const [given, forCommands] = [settings.get('CRON_TZ'), settings.get('TZ')];
  const zone = given?.value || (given && program === 'supercronic' ? 'UTC' : machine.timezone);
  if (!zone)
    throw new TidemarkError("This machine's time zone has no name. Put a line such as CRON_TZ=Europe/Berlin first.");
  try {
    checkZone(zone);
  } catch {
    throw new TidemarkError(`${quoted(zone)} is not a time zone. Set CRON_TZ to a name such as Europe/Berlin.`);
  }
  if (given && program === 'cron' && zone !== machine.timezone) {
    noteOn(
      findings,
      given.line,
    )(
      `The schedules below are in ${zone}. Debian's cron ignores CRON_TZ: if that ran them, it used the machine's zone.`,
    );
  }
  if (forCommands && forCommands.value !== zone)
    noteOn(findings, forCommands.line)(`TZ is for the commands only, just as before. The schedules are in ${zone}.`);
  return zone;
}

/** Throws for a schedule that never fires, and tells where the next changes of the clocks are met otherwise. */
export function reviewSchedule({ schedule, timezone }: Draft, { program }: Dialect, now: number, note: Note): void {
  if (schedule === AT_START) {
    note(
      'It runs whenever "tidemark serve" starts, not only when the machine does. What it leaves running is killed, ' +
        'and a server that never ends counts as stuck: give that to a service manager.',
    );
    return;
  }
  const { fields } = parseSchedule(schedule, timezone);
  const onTheWall = parseSchedule(schedule, 'UTC');
  for (let shift = firstShift(timezone, now, now + YEAR); shift; shift = firstShift(timezone, shift.at, now + YEAR)) {
    const [from, to] = [Math.min(shift.before, shift.after), Math.max(shift.before, shift.after)];
    const slots = [...slotsBetween(onTheWall, shift.at + from, shift.at + to)];
    if (program === 'cron' && fields.fixedTime && shift.after > shift.before && slots.length > 1)
      note('When clocks go forward, cron makes up for each time that is skipped. The job runs once for all of them.');
    if (program === 'supercronic' && slots.some((slot) => slot < shift.at + to))
      note(
        'It is due in the hour when clocks change. The job then follows the rules of cron, which supercronic does not.',
      );
  }
}
