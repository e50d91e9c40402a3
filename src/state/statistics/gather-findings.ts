import type { Intake, JudgedDelivery } from '../../run/protocol.js';
import type { Finding } from '../../stats/deliveries/model.js';
import { showTime } from '../../stats/deliveries/words.js';
import type { DriftSettings } from '../../stats/drift-settings.js';
import { quoted } from '../../support/quoted.js';
import type { Ranged } from './judge-ranges.js';

/** A row count this many times too high or too low says more than a column can. A lost value explains more of it. */
const FAR_OFF = { alone: 1.15, withLostValue: 1.5 };

export interface Gathered {
  /** The most telling first. */
  findings: Finding[];
  /** About the deliveries that were only learned from. */
  notes: string[];
}

/** A delivery as a sentence names it. */
function nameOfDelivery({ isDated, delivery: { at, files, fileCount } }: JudgedDelivery): string {
  const [file] = files;
  if (file && fileCount === 1) return quoted(file.name);
  return isDated || !file ? `the delivery of ${showTime(at)}` : `${quoted(file.name)} and the files that came with it`;
}

/** Puts all that was found in a run in order, and leaves out what only follows from the rest. */
export function gatherFindings(intake: Intake[], ranged: Ranged[], drift: DriftSettings): Gathered {
  const gathered: Gathered = { findings: [], notes: [] };
  const rangedOf = new Map(ranged.map(({ subject, findings }) => [subject.delivery, findings]));
  const isAlone = (held: JudgedDelivery): boolean =>
    intake.every(({ deliveries }) => deliveries.every((each) => each === held || each.heldFor));

  const spoiled = intake
    .flatMap(({ deliveries }) => deliveries)
    .filter((each) => !each.isOld && each.findings.length + (rangedOf.get(each)?.length ?? 0) > 0).length;

  for (const { input, deliveries } of intake) {
    if (drift.block && drift.enabled && deliveries.at(-1)?.judged === false)
      gathered.notes.push(
        `input "${input}": drift is still learning what is usual, so only fixed bounds can block it.`,
      );
    for (const each of deliveries) {
      // Other files, or another day of the week, must not let through what was blocked. Mended code may.
      const carried = (each.heldFor ?? []).filter(({ delivery }) => drift.block && (delivery || !isAlone(each)));
      const own = ofDelivery(each, rangedOf.get(each) ?? []);
      const told = each.isOld ? own.filter(({ isFixed }) => isFixed) : own;
      if (own[0] && told.length === 0) {
        gathered.notes.push(`${nameOfDelivery(each)} is unlike the deliveries before it. ${own[0].words}`);
      }
      const where = deliveries.length > 1 || each.isResent ? ` This is in ${nameOfDelivery(each)}.` : '';
      const placed = told.map((finding, at) =>
        at === 0 || spoiled > 1 ? { ...finding, words: finding.words + where } : finding,
      );
      gathered.findings.push(...(placed.length > 0 ? placed : carried));
    }
  }

  const inputs = new Set(intake.map(({ input }) => input));
  const others = ranged.filter(({ subject }) => !subject.delivery).flatMap(({ findings }) => findings);
  const causes = [...gathered.findings, ...others].filter(({ source = '' }) => inputs.has(source));
  const inputStats = ranged.flatMap(({ statistics }) => statistics.map(({ name }) => name));
  const isInherited = ({ name, source, column, isFixed }: Finding): boolean => {
    if (isFixed || source === undefined || inputs.has(source) || causes.length === 0) return false;
    if (column === undefined)
      return causes.some((cause) => cause.column === undefined || cause.name.endsWith('.missing_value'));
    // A column that no input has was worked out from theirs. One that came in clean and goes out odd is news.
    const passesThrough = [...inputs].some((input) => inputStats.includes(input + name.slice(source.length)));
    return !passesThrough || causes.some((cause) => cause.column === column || cause.column === undefined);
  };
  const told = new Set(gathered.findings.map(({ name }) => name));
  gathered.findings.push(...others.filter((finding) => !told.has(finding.name) && !isInherited(finding)));
  const byWords = new Map(gathered.findings.map((each) => [`${each.delivery} ${each.words}`, each]));
  return { ...gathered, findings: [...byWords.values()] };
}

function ofDelivery({ findings: signs, delivery }: JudgedDelivery, ranged: Finding[]): Finding[] {
  const exact = new Map(ranged.map((finding) => [finding.name, finding]));
  // Where both have measured the same thing, the exact figure is told.
  const merged = signs.map((sign) => ({ ...sign, ...exact.get(sign.name) }));
  const all = [...merged, ...ranged.filter(({ name }) => !signs.some((sign) => sign.name === name))];
  const far = signs.some(({ name }) => name.endsWith('.missing_value')) ? FAR_OFF.withLostValue : FAR_OFF.alone;
  const rank = (finding: Finding): number => {
    if (finding.column !== undefined) return 2;
    if (!exact.has(finding.name)) return 0;
    const { value = 0, low = 0, high = Number.POSITIVE_INFINITY } = finding.figures ?? {};
    return value * far < low || value > high * far || signs.length === 0 ? 1 : 2;
  };
  return all.sort((a, b) => rank(a) - rank(b)).map((finding) => ({ ...finding, delivery: delivery.key }));
}
