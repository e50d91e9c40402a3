import { DAY } from '../../support/duration.js';
import { clamp } from '../baseline/arithmetic.js';
import type { DriftSettings } from '../drift-settings.js';
import type { ReadSign } from './read-signs.js';

/** The evidence that one column needs by itself, and that several need together. */
const ENOUGH = { alone: 5.5, together: 9 };
const SENSITIVITY = { low: 1.5, normal: 1, high: 0.7 };
/** A column's many signs give it this much evidence by chance. */
const OWN_CHANCES = 1;
const MOST_TOLD = 3;

export interface Scales {
  sensitivity: DriftSettings['sensitivity'];
  gapMs: number;
  /** The inputs that the run judges, which share its chance of a false alarm. */
  inputs: number;
}

export interface Weighed {
  /** Above 1 the delivery has drifted. */
  score: number;
  /** The columns that moved, the most surprising first, each with the signs that tell most of the cause. */
  moved: [column: string, signs: ReadSign[]][];
}

/**
 * One verdict from all signs. Each further column is one more chance of a false alarm, so what chance would give the
 * most surprising of them is taken off first. What is left is then as rare in 200 columns as in five.
 */
export function weighSigns(signs: Map<string, ReadSign[]>, scales: Scales): Weighed {
  const specific = weigh(
    new Map([...signs].map(([column, all]) => [column, all.filter(({ sign }) => !sign.isLastResort)])),
    scales,
  );
  if (specific.score > 1) return specific;
  // It sums up the columns, so it is not added to them.
  const general = weigh(
    new Map([...signs].map(([column, all]) => [column, all.filter(({ sign }) => sign.isLastResort)])),
    scales,
  );
  return general.score > specific.score ? general : specific;
}

function weigh(signs: Map<string, ReadSign[]>, scales: Scales): Weighed {
  const strongest = (all: ReadSign[]): number => Math.max(0, ...all.map(({ evidence }) => evidence));
  const columns = [...signs].filter(([, all]) => all.length > 0).sort((a, b) => strongest(b[1]) - strongest(a[1]));
  const byChance = OWN_CHANCES + Math.log(Math.max(1, columns.length));
  const beyond = columns.map(([, all]) => Math.max(0, strongest(all) - byChance));

  // An hourly job has 24 chances a day of a false alarm, and a monthly one has 12 a year.
  const perDay = scales.gapMs < 1000 ? 1 : clamp(DAY / scales.gapMs, 0.3, 30);
  const more = Math.log(scales.inputs * perDay);
  const factor = SENSITIVITY[scales.sensitivity];
  const [alone, together] = [factor * (ENOUGH.alone + more), factor * (ENOUGH.together + more)];
  const score = Math.max((beyond[0] ?? 0) / alone, beyond.reduce((sum, each) => sum + each, 0) / together);
  if (score <= 1) return { score, moved: [] };

  // Beside a plain cause, a weak sign is only noise.
  const isPlain = (beyond[0] ?? 0) > alone;
  const least = byChance + (isPlain ? 0.6 * alone : 1);
  const moved = columns.filter(([, all]) => strongest(all) > least);
  return {
    score,
    moved: moved.map(([column, all]) => [column, toTell(all, Math.min(0.7 * strongest(all), byChance + alone))]),
  };
}

/** The first clear sign in the table's order, for up to three values, and the sign that bears it out. */
function toTell(all: ReadSign[], bar: number): ReadSign[] {
  const clear = all.filter(({ evidence }) => evidence >= bar);
  const sign = clear[0]?.sign;
  const first = clear.filter((one) => one.sign === sign).sort((a, b) => b.evidence - a.evidence);
  const support = all.filter((one) => one.sign.measure === sign?.borneOutBy && one.evidence >= bar / 2);
  return [...first.slice(0, MOST_TOLD), ...support];
}
