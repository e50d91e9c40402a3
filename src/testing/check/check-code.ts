import type { JobManifest } from '../../job/manifest.js';
import { findMisuses } from '../../job/operators/find-misuses.js';
import type { Project } from '../../job/project.js';
import type { Findings } from '../schemas/check-readers.js';
import { pingWarnings } from './check-pings.js';
import { unsetSecrets } from './check-secrets.js';
import { checkTransforms } from './check-transforms.js';

/** The mistakes in the code of jobs that load: those that its source shows, and those that its transforms meet. */
export async function checkCode(
  project: Project,
  jobs: JobManifest[],
  { transforms = true } = {},
): Promise<Findings & { warnings: string[] }> {
  const files = jobs.map(({ file }) => file);
  const misuses = findMisuses(project.root, files);
  const told = misuses.map(({ line }) => line);
  const { problems, gaps } = await checkTransforms(project, transforms ? jobs : [], { told });
  return {
    problems: [...misuses.map(({ line, message }) => `${line}: ${message}`), ...problems],
    gaps,
    warnings: [...unsetSecrets(project.root, jobs), ...pingWarnings(project.root, jobs)],
  };
}
