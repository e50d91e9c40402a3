import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../support/errors.js';
import type { Project } from './project.js';

const EXTENSIONS = ['ts', 'mts', 'js', 'mjs'];
const CODE = /^(.+)\.m?[jt]s$/;
const NOT_A_JOB = /^[._]|\.(test|spec|d)\.m?[jt]s$/;

export interface JobFile {
  name: string;
  /** Relative to the project. */
  file: string;
}

/** Each `jobs/NAME.ts` and `jobs/NAME/job.ts`, by name. Two files may claim one name. */
export function listJobFiles({ root }: Pick<Project, 'root'>): JobFile[] {
  if (!existsSync(join(root, 'jobs'))) {
    throw new UsageError(
      `${root} has no jobs/ folder. Pass --project DIR, or start a project here with "tidemark init".`,
    );
  }
  const entries = readdirSync(join(root, 'jobs')).filter((entry) => !NOT_A_JOB.test(entry));
  return entries.sort().flatMap((entry) => {
    const name = CODE.exec(entry)?.[1];
    if (name) return [{ name, file: `jobs/${entry}` }];
    const files = EXTENSIONS.map((extension) => `jobs/${entry}/job.${extension}`);
    return files.filter((file) => existsSync(join(root, file))).map((file) => ({ name: entry, file }));
  });
}
