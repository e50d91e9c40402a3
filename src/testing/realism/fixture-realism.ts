import { type Frame, relationOf } from '../../frame/frame.js';
import type { DataJob } from '../../job/define-job.js';
import { checkOverrides, type LoadedJob } from '../../job/resolve-job.js';
import { atPlace } from '../../support/at-place.js';
import { section } from '../report.js';
import { Coverage } from './coverage.js';
import type { OddRows } from './odd-rows.js';
import { profileFile, readSavedProfile, type SavedProfile, savedInputOf } from './saved-profile.js';
import { unlikeProduction } from './unlike-production.js';

/** Nothing for a job that has no saved profile. */
export function realismOf(root: string, job: string): Realism | undefined {
  const profile = readSavedProfile(root, job);
  return profile && new Realism(profile, profileFile(job));
}

/** Holds one job's fixtures against its saved profile. */
export class Realism {
  private readonly coverages = new Map<string, Coverage>();

  constructor(
    private readonly profile: SavedProfile,
    private readonly file: string,
  ) {}

  /**
   * The job with a look at what its transform is handed: the rows that passed the schema, as in the profile.
   * `problems` fills as it runs.
   */
  watch(job: LoadedJob, odd: Record<string, OddRows> = {}): { job: LoadedJob; problems: string[] } {
    atPlace('odd', () => checkOverrides('input', odd, job.inputs));
    const problems: string[] = [];
    const exempt = new Map(Object.entries(odd));
    const transform: DataJob['transform'] = async (inputs, context) => {
      for (const [name, frame] of Object.entries(inputs)) {
        const unlike = await this.inspect(name, frame, exempt.get(name));
        problems.push(...section(`input "${name}" does not look like ${this.file}`, unlike));
      }
      if (problems.length > 0) problems.push('If a row is odd on purpose, list it under "odd" in the fixture.');
      return job.transform(inputs, context);
    };
    return { job: { ...job, transform }, problems };
  }

  /** What production has and none of the watched runs had. */
  uncovered(): string[] {
    const gaps = [...this.coverages].flatMap(([name, coverage]) => section(`input "${name}"`, coverage.gaps()));
    return gaps.length > 0 ? [...gaps, `Add that to a fixture, or take it out of ${this.file}.`] : [];
  }

  private async inspect(input: string, frame: Frame, odd?: OddRows): Promise<string[]> {
    const saved = savedInputOf(this.profile, input);
    if (!saved) return [];
    const rows = await relationOf(frame, { ordered: true });
    const coverage = this.coverages.get(input) ?? new Coverage(saved);
    this.coverages.set(input, coverage);
    await coverage.add(rows);
    return unlikeProduction(rows, saved, odd);
  }
}
