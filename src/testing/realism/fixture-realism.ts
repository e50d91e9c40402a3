import { type Frame, relationOf } from '../../frame/frame.js';
import { checkOverrides } from '../../job/resolve-job.js';
import { atPlace } from '../../support/at-place.js';
import { Coverage } from './coverage.js';
import type { OddRows } from './odd-rows.js';
import { profileFile, readSavedProfile, savedInputOf } from './saved-profile.js';
import { unlikeProduction } from './unlike-production.js';

/** Holds one job's fixtures against its saved profile. */
export interface Realism {
  /** How the inputs of one run are unlike production. */
  inspect(inputs: Record<string, Frame>, odd?: Record<string, OddRows>): Promise<string[]>;
  /** What production has and none of the inspected inputs had. */
  uncovered(): string[];
}

/** Nothing for a job that has no saved profile. */
export function realismOf(root: string, job: string): Realism | undefined {
  const profile = readSavedProfile(root, job);
  if (!profile) return undefined;
  const coverages = new Map<string, Coverage>();
  return {
    async inspect(inputs, odd = {}) {
      const names = Object.keys(inputs).map((name) => ({ name }));
      atPlace('odd', () => checkOverrides('input', odd, names));
      const exempt = new Map(Object.entries(odd));
      const problems: string[] = [];
      for (const [name, frame] of Object.entries(inputs)) {
        const saved = savedInputOf(profile, name);
        if (!saved) continue;
        const rows = await relationOf(frame, { ordered: true });
        const coverage = coverages.get(name) ?? new Coverage(saved);
        coverages.set(name, coverage);
        await coverage.add(rows);
        const unlike = await unlikeProduction(rows, saved, exempt.get(name));
        problems.push(...unlike.map((problem) => `input "${name}": ${problem}.`));
      }
      const advice = `See ${profileFile(job)}. List a row that is odd on purpose under "odd" in the fixture.`;
      return problems.length > 0 ? [...problems, advice] : [];
    },
    uncovered() {
      const gaps = [...coverages].flatMap(([name, coverage]) =>
        coverage.gaps().map((gap) => `input "${name}": ${gap}.`),
      );
      return gaps.length > 0 ? [...gaps, `Add that to a fixture, or take it out of ${profileFile(job)}.`] : [];
    },
  };
}
