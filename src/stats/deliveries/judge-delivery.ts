import { LASTING } from '../baseline/learn-trend.js';
import { MIN_RUNS } from '../baseline/warm-up.js';
import { isWatched } from '../choose-statistics.js';
import type { DriftSettings } from '../drift-settings.js';
import { EVENTS, earlierAlike, repeatsAreUsual } from '../table/events.js';
import type { SignEntry } from '../table/model.js';
import { gapOf, teaches } from './history.js';
import { type Finding, type PastDelivery, type Sample, WHOLE } from './model.js';
import { portray } from './portray.js';
import { readSigns } from './read-signs.js';
import { examplesOf, tellSign } from './tell-sign.js';
import { weighSigns } from './weigh-signs.js';
import { placeOf } from './words.js';

/** Past this many, a further repeat is only counted, so that repeats never crowd out the deliveries that differ. */
const MOST_REPEATS_KEPT = 10;
const MOST_FINDINGS = 30;
/** An event has no degrees. This puts it well past the line. */
const EVENT_SCORE = 3;
/** How many times the rows of a delivery that a person let through may come in its place. */
const SAME_AGAIN = { least: 0.9, most: 1.5 };

export interface Arrival
  extends Pick<PastDelivery, 'key' | 'at' | 'date' | 'files' | 'untimed' | 'rewrites' | 'dataset' | 'span'> {
  input: string;
  sample: Sample;
  /** How many usual deliveries it may hold: more in a catch-up, less if it is only a late part of one. */
  worth?: number;
  /** The held delivery whose rows it holds too, or has taken the place of. */
  follows?: PastDelivery;
}

export interface Verdict {
  delivery: PastDelivery;
  /** The keys of the remembered deliveries that it takes the place of. */
  replaces: string[];
  /** The most telling first. */
  findings: Finding[];
  /** False while there are too few earlier deliveries. */
  judged: boolean;
}

/** Compares a delivery with the earlier ones of its input. `inputs` is how many inputs the run judges. */
export function judgeDelivery(arrival: Arrival, all: PastDelivery[], drift: DriftSettings, inputs = 1): Verdict {
  const { key, at, date, files, untimed, rewrites, dataset, span, sample, follows, worth = 1 } = arrival;
  const portrait = portray(sample);
  const replaces = follows ? [key, follows.key] : [key];
  const past = inOrderFor(
    all.filter((each) => !replaces.includes(each.key) && each.dataset?.isWhole === dataset?.isWhole),
    at,
  );
  const alike = earlierAlike(past, portrait);
  const known = {
    key,
    at,
    date,
    files,
    untimed,
    rewrites,
    dataset,
    span,
    fileCount: files.length,
    partial: worth < 1 || undefined,
  };
  const delivery: PastDelivery = { ...known, portrait, score: 0, struck: [], repeats: alike ? 1 : 0 };

  const decided = decidedAlike(all, delivery);
  if (decided) {
    return {
      delivery: { ...decided, key, files, dataset, span, held: undefined, heldFor: undefined },
      replaces: [...replaces, decided.key],
      findings: [],
      judged: true,
    };
  }
  if (past.filter((each) => teaches(each, WHOLE)).length < MIN_RUNS) {
    return { delivery, replaces, findings: [], judged: false };
  }

  const { score, findings: found } = examine(arrival, delivery, past, drift, inputs);
  // What a person has let through is not held against the same rows with a few more beside them.
  const seen = follows?.decision && isAsSeen(delivery, follows) ? follows : undefined;
  const excused = seen?.struck ?? [];
  const findings = found.filter(({ column }) => !excused.includes(column ?? WHOLE));
  if (seen && findings.length === 0) {
    const { decision, turn, struck } = seen;
    return { delivery: { ...delivery, score, decision, turn, struck }, replaces, findings, judged: true };
  }
  if (findings.length > 0) {
    const struck = [...new Set(findings.map(({ column }) => column ?? WHOLE))];
    const drifted = withStreak({ ...delivery, score, struck }, past, drift);
    const told = findings.slice(0, MOST_FINDINGS).map((finding) => ({ ...finding, delivery: key }));
    return { delivery: drifted, replaces, findings: told, judged: true };
  }
  const isCounted =
    alike === past.at(-1) &&
    alike?.repeats &&
    !alike.turn &&
    past.filter(({ repeats }) => repeats).length >= MOST_REPEATS_KEPT;
  if (!isCounted) return { delivery: { ...delivery, score }, replaces, findings, judged: true };
  return {
    delivery: { ...delivery, score, repeats: alike.repeats + 1 },
    replaces: [...replaces, alike.key],
    findings,
    judged: true,
  };
}

/** A decision does not cover a table that has since been emptied or doubled. A dataset goes on growing while it waits. */
function isAsSeen({ portrait: { rows }, dataset }: PastDelivery, { portrait: seen }: PastDelivery): boolean {
  return rows >= SAME_AGAIN.least * seen.rows && (dataset !== undefined || rows <= SAME_AGAIN.most * seen.rows);
}

/** The nearest in time last. A late delivery is compared with those before it, if there are enough. */
function inOrderFor(past: PastDelivery[], at: number): PastDelivery[] {
  const before = past.filter((each) => each.at <= at);
  return (before.length >= MIN_RUNS ? before : past).toSorted((a, b) => Math.abs(at - b.at) - Math.abs(at - a.at));
}

/** The same rows that a person has already let through, read again. */
function decidedAlike(all: PastDelivery[], { key, portrait }: PastDelivery): PastDelivery | undefined {
  return all.findLast((each) => {
    if (each.portrait.fingerprint !== portrait.fingerprint || !each.decision || each.decision === 'set-aside')
      return false;
    return (
      each.key === key ||
      each.held ||
      (each === all.at(-1) && each.decision === 'one-off' && repeatsAreUsual(all, portrait))
    );
  });
}

function examine(arrival: Arrival, delivery: PastDelivery, past: PastDelivery[], drift: DriftSettings, inputs: number) {
  const { input, at, sample, worth = 1 } = arrival;
  const { portrait } = delivery;
  const nameOf = (column: string, measure: string): string => [input, column, measure].filter(Boolean).join('.');

  const events = EVENTS.flatMap(({ measure, problem, find }) =>
    (portrait.rows > 0 ? find(portrait, past) : []).flatMap(({ column, words }): Finding[] => {
      const name = nameOf(column, measure);
      const sampled = sample.columns.find((each) => each.name === column);
      const examples = examplesOf(sample, sampled, [0, 1, 2].slice(0, sample.size));
      const finding = { name, source: input, column: column || undefined, problem, examples };
      return isWatched(name, drift) ? [{ ...finding, words: `${placeOf(input, column)}: ${words}` }] : [];
    }),
  );
  // All that is odd about a repeat follows from its being one.
  if (events.some(({ column }) => column === undefined)) return { score: EVENT_SCORE, findings: events };

  const gapMs = gapOf(past);
  // Levels move with time, and those of a delivery from an unknown or forgotten time cannot be known.
  const isRemote = delivery.untimed || past.every((each) => each.at > at + gapMs);
  const applies = (column: string, sign: SignEntry): boolean =>
    isWatched(nameOf(column, sign.measure), drift) &&
    !(isRemote && sign.movesWithTime) &&
    !(worth !== 1 && sign.growsWithRows) &&
    !events.some((event) => event.column === column);
  const watches = (column: string): boolean => isWatched(nameOf(column, 'null_rate'), drift);
  const signs = readSigns({
    at,
    repeats: delivery.repeats > 0,
    sample,
    portrait,
    past,
    gapMs,
    worth,
    applies,
    watches,
  });
  const { score, moved } = weighSigns(signs, { sensitivity: drift.sensitivity, gapMs, inputs });
  // Rows that came twice repeat their keys too, and make every column less varied.
  const hasDuplicates = moved.some(([column, read]) => column === WHOLE && !read[0]?.sign.isLastResort);
  const told = moved.flatMap(([column, read]) =>
    read
      .filter(({ sign }) => !(hasDuplicates && sign.followsDuplicates))
      .map((each) => tellSign(input, column, each, sample)),
  );
  const isOfWhole = ({ column }: Finding): number => Number(column === undefined);
  const findings = [...events, ...told.sort((a, b) => isOfWhole(b) - isOfWhole(a))];
  return { score: Math.max(score, events.length > 0 ? EVENT_SCORE : 0), findings };
}

/** A drift that lasts becomes the normal, as a range's level does. A feed that has got stuck never does. */
function withStreak(delivery: PastDelivery, past: PastDelivery[], { block }: DriftSettings): PastDelivery {
  const { at, struck, repeats } = delivery;
  const last = past.at(-1);
  const goesOn = last && !last.decision && !last.turn && last.struck.some((column) => struck.includes(column));
  const { count, since } = (goesOn && last.streak) || { count: 0, since: at };
  const age = since - Math.min(...past.map((each) => each.at));
  const isStuck = repeats > 0 && struck.includes(WHOLE);
  const hasLasted = !block && !isStuck && count + 1 >= LASTING.runs && at - since >= Math.min(LASTING.ms, age);
  return { ...delivery, streak: { count: count + 1, since }, turn: hasLasted ? 'lasted' : undefined };
}
