import { checkGraph } from '../job/check-graph.js';
import type { ProjectJobs } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import { inspectProject } from './process/inspect-project.js';

export async function loadJobs(project: Project): Promise<ProjectJobs> {
  return checkGraph(await inspectProject(project), project.root);
}
