import { quantile } from '../baseline/arithmetic.js';
import type { Reading, SignEntry, Track } from '../table/model.js';

/** With fewer earlier readings than this, a track says nothing. */
const LEAST_READINGS = 5;
/** Before any reading, a track is taken to vary as chance would make it, with the weight of this many readings. */
const PRESUMED = 3;
/** However steady a track has been, chance is given this share of its due. */
const LEAST_CHANCE = 0.15;
/** Whatever has been seen before is at most this many deviations out. */
const WORST_DEVIATIONS = 4;
/** These latest readings widen the allowance at once when a track grows restless. */
const RECENT = 10;
/** The degrees of freedom that a long history comes to. Real data never has the thin tails of more. */
const MOST_FREEDOM = { thin: 60, usual: 14, heavy: 8 };

/** Ways to expect the next reading: how fast each follows the level, and its slope. */
const FOLLOWERS = [
  { level: 0.04, slope: 0 },
  { level: 0.35, slope: 0 },
  { level: 0.9, slope: 0 },
  { level: 0.9, slope: 0.3 },
];

/** Where each delivery of a series stands. */
export interface Places {
  /** Counts all deliveries, those that were not learned from too. */
  steps: number[];
  /** A new normal may begin at these. */
  turns: Set<number>;
  /** These had an earlier delivery's rows, and so show nothing of how deliveries vary. */
  repeats: Set<number>;
  /** Groups of earlier deliveries that the last one may resemble instead, such as those of its weekday. */
  peers: number[][];
}

export interface Surprise {
  /** Minus the logarithm of the chance that a clean delivery strays as far. */
  evidence: number;
  figure: number;
  usual: number;
}

interface Fit {
  expected: number;
  /** The squared errors of the earlier readings, and what chance alone would have made them. */
  errors: { squared: number; chance: number }[];
  loss: number;
  /** The position of the first reading of the present normal. */
  since: number;
  /** How much less sure the expectation is than the earlier ones were. */
  doubt: number;
}

function follow(
  { readings, chance, floor }: Track,
  { steps, turns, repeats }: Places,
  pace: (typeof FOLLOWERS)[number],
): Fit {
  const fit: Fit = { expected: 0, errors: [], loss: 0, since: 0, doubt: 1 };
  let [level, slope, known, lastStep] = [0, 0, 0, 0];
  for (let at = 0; at < readings.length; at++) {
    const reading = readings[at];
    if (!reading) continue;
    const gone = (steps[at] ?? 0) - lastStep;
    fit.expected = level + slope * gone;
    fit.doubt = (1 + pace.level ** 2 * (gone - 1)) * (1 + Math.max(0, 1 / known - pace.level));
    if (at === readings.length - 1) break;
    lastStep += gone;
    if (known > 0 && repeats.has(at)) continue;
    const error = reading.scaled - fit.expected;
    const byChance = chance ** 2 / reading.rows + floor ** 2;
    const usual = (byChance + fit.loss) / (1 + fit.errors.length);
    if (known === 0 || (turns.has(at) && error ** 2 > 6 * usual)) {
      [level, known, fit.since] = [reading.scaled, 1, at];
      continue;
    }
    const squared = error ** 2 / fit.doubt;
    fit.errors.push({ squared, chance: byChance });
    fit.loss += squared;
    known++;
    level = fit.expected + Math.max(pace.level, 1 / known) * error;
    if (pace.slope > 0) slope += (Math.max(pace.slope, 1 / (known - 1)) * error) / gone;
  }
  return fit;
}

/** The variance to expect of the last reading. */
function varianceOf({ errors, doubt }: Fit, { chance, floor }: Track, last: Reading): number {
  const byChance = chance ** 2 / last.rows + floor ** 2;
  const over = (latest: Fit['errors']): number => {
    let [ratios, excess] = [PRESUMED, 0];
    for (const error of latest) {
      ratios += error.squared / error.chance;
      excess += error.squared - error.chance;
    }
    // What exceeds chance may grow with it, as where rows come in clumps, or be the same for any number of rows.
    const count = latest.length + PRESUMED;
    return Math.max((ratios / count) * byChance, excess > 0 ? byChance + excess / count : 0);
  };
  const least = floor ** 2 + (LEAST_CHANCE * chance ** 2) / last.rows;
  const recent = errors.slice(-RECENT);
  const worst = Math.max(0, ...errors.map(({ squared }) => squared)) / WORST_DEVIATIONS ** 2;
  return doubt * Math.max(least, worst, over(errors), over(recent) > byChance ? over(recent) : 0);
}

/** Minus the logarithm of both tails of Student's distribution, to within a few tenths. */
function evidenceOf(deviations: number, freedom: number): number {
  const stretch = 1 + deviations ** 2 / freedom;
  return (freedom / 2) * Math.log(stretch) + Math.log(1 + (0.9 * deviations) / Math.sqrt(stretch));
}

/** How surprising a track's last reading is after the earlier ones. Undefined if it cannot be told. */
export function surpriseOf(
  track: Track,
  sign: Pick<SignEntry, 'side' | 'tails'>,
  places: Places,
): Surprise | undefined {
  const { readings } = track;
  const last = readings.at(-1);
  const earlier = readings.filter(Boolean).length - 1;
  if (!last || earlier < LEAST_READINGS) return undefined;
  const fits = FOLLOWERS.filter(({ slope }) => slope === 0 || track.trends).map((pace) => follow(track, places, pace));
  // A quicker way must be clearly better, or chance would choose it.
  const fit = fits.reduce((best, other) => (other.loss < 0.8 * best.loss ? other : best));
  const middle = (positions: (Reading | undefined)[], of: keyof Reading): number[] => {
    const values = positions.flatMap((reading) => reading?.[of] ?? []);
    return values.length > 0 ? [quantile(values, 0.5)] : [];
  };
  const peers = places.peers.map((group) => group.map((at) => readings[at]));
  // A rise that stops is no news.
  const latest = fit === fits[3] ? middle(readings.slice(0, -1).filter(Boolean).slice(-1), 'scaled') : [];
  const errors = [fit.expected, ...latest, ...peers.flatMap((group) => middle(group, 'scaled'))].map(
    (each) => last.scaled - each,
  );
  const error = errors.reduce((least, other) => (Math.abs(other) < Math.abs(least) ? other : least));

  const present = readings.slice(fit.since, -1).filter(Boolean);
  const [usual = last.figure] = middle(present.slice(fit === fits[0] ? -15 : -3), 'figure');
  const isWrongSide = sign.side !== undefined && error > 0 !== (sign.side === 'up');
  const isSlight = Math.abs(last.figure - usual) < (track.least ?? 0);
  const freedom = Math.min(earlier + PRESUMED, MOST_FREEDOM[sign.tails ?? 'usual']);
  const deviations = Math.abs(error) / Math.sqrt(varianceOf(fit, track, last));
  const evidence = isWrongSide || isSlight ? 0 : evidenceOf(deviations, freedom);
  return { evidence: evidence || 0, figure: last.figure, usual };
}
