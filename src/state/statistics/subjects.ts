import type { JobManifest } from '../../job/manifest.js';
import type { Intake, JudgedDelivery, RunReport } from '../../run/protocol.js';
import type { Lane } from '../../stats/lane.js';

/** Statistics that are judged together: those of one delivery, of one input's totals, or all the others of a run. */
export interface Subject {
  stats: Record<string, number>;
  /** Whether a fixed bound of this name holds here. */
  isBoundBy(name: string): boolean;
  lane: Lane;
  at: number;
  zone: string;
  stretch: number;
  grows: boolean;
  /** A person has let it through: a delivery, to which no range then applies, or one of those that it is made of. */
  isDecided: boolean;
  /** An input that came with the last run has not come with this one, so counts may be low. */
  mayBeShort?: boolean;
  learns: boolean;
  /** The delivery that these are the statistics of. Totals are a delivery's if it is all that the input holds. */
  delivery?: JudgedDelivery;
}

export interface Setting {
  lane: Lane;
  slot: number;
  /** Added to a date in a file's name, to give the time of the week that the baselines know it by. */
  lagMs: number;
  /** Inputs that brought nothing. */
  silent: string[];
  /** One of them did bring something last time. */
  isOneLate: boolean;
}

const isOf =
  (source: string) =>
  (name: string): boolean =>
    name.startsWith(`${source}.`);

/** Whether the input's totals are nothing but its deliveries added up, so that only those are judged. */
export function isJudgedApart({ addsUp, deliveries }: Intake, lane: Lane): boolean {
  return addsUp && lane !== 'rebuild' && deliveries.some(({ stats }) => stats);
}

/** Whether a person has let one of a run's deliveries through. */
export function holdsDecided(intake: Intake[] = []): boolean {
  return intake.some(({ deliveries }) => deliveries.some(({ delivery }) => delivery.decision));
}

/** The deliveries come first, oldest first, and the run's other statistics last. */
export function subjectsOf(
  job: JobManifest,
  { stats, intake = [] }: RunReport,
  { lane, slot, lagMs, silent, isOneLate }: Setting,
): Subject[] {
  const atSlot = { at: slot, zone: job.timezone };
  // A date in a name is what the sender's calendar showed, so no zone is applied to it.
  const timeOf = ({ isDated, delivery: { at } }: JudgedDelivery) =>
    isDated ? { at: at + lagMs, zone: 'UTC' } : { ...atSlot, at };
  const ofDeliveries = intake.flatMap(({ input, addsUp, deliveries }) =>
    deliveries.flatMap((delivery): Subject[] => {
      if (!delivery.stats) return [];
      const { worth: stretch, isResent } = delivery;
      const isDecided = delivery.delivery.decision !== undefined;
      const isBoundBy = addsUp ? isOf(input) : () => false;
      const where = { lane: addsUp ? 'ordinary' : 'delivery', ...timeOf(delivery) } as const;
      return [
        { ...where, stats: delivery.stats, isBoundBy, stretch, grows: false, isDecided, learns: !isResent, delivery },
      ];
    }),
  );

  const heard = intake.filter(({ deliveries }) => deliveries.length > 0);
  const isDecided = holdsDecided(intake);
  const totals = (isBoundBy: Subject['isBoundBy'], fedBy: Intake | undefined): Subject => ({
    stats: Object.fromEntries(Object.entries(stats).filter(([name]) => isBoundBy(name))),
    isBoundBy,
    lane,
    ...atSlot,
    stretch: lane === 'rebuild' ? 1 : (fedBy?.stretch ?? 1),
    grows: fedBy?.addsUp === false,
    isDecided,
    learns: true,
  });
  const ofInputs = heard
    .filter((each) => !isJudgedApart(each, lane))
    .map((each) => ({ ...totals(isOf(each.input), each), delivery: each.deliveries.find((one) => !one.stats) }));

  const elsewhere = [...silent, ...heard.map(({ input }) => input)];
  const [widest] = heard.toSorted((a, b) => Math.abs(Math.log(b.stretch)) - Math.abs(Math.log(a.stretch)));
  const rest = { ...totals((name) => !elsewhere.some((input) => isOf(input)(name)), widest), mayBeShort: isOneLate };
  // What is made of a delivery has that delivery's day of the week, whenever the run is.
  const [latest] = heard
    .flatMap(({ deliveries }) => deliveries.slice(-1))
    .sort((a, b) => Number(a.isDated) - Number(b.isDated) || b.delivery.at - a.delivery.at);
  const follows = latest && heard.every((each) => isJudgedApart(each, lane));
  return [...ofDeliveries, ...ofInputs, follows ? { ...rest, ...timeOf(latest), learns: !latest.isResent } : rest];
}
