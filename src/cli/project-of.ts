import type { Command } from 'commander';
import { openProject } from '../job/open-project.js';
import type { Project } from '../job/project.js';

export function projectOf(command: Command): Promise<Project> {
  const { project, env } = command.optsWithGlobals<{ project?: string; env?: string }>();
  return openProject({ root: project, env, warn: (text) => console.error(`Warning: ${text}`) });
}
