import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { keepOutOfGit } from '../keep-out-of-git.js';
import { scaffold, writeNew } from '../scaffold.js';

const NEXT = 'Next, in that folder:\n  tidemark new JOB';
const NEXT_TO_DEPLOY = `Next, in that folder:
  docker compose up --build            the runner and the monitoring stack
  kubectl apply -k deploy/kubernetes   once you have pushed the image, and named it in kustomization.yaml
In a container, jobs can keep files only under data/.`;

export function register(program: Command): void {
  program
    .command('init')
    .helpGroup('Set up:')
    .summary('make a folder a project')
    .description(
      'Writes jobs/, a config file and a tsconfig.json, and keeps the state, node_modules and .env out of git. ' +
        'It replaces no file.',
    )
    .argument('[folder]', 'made if it does not exist (default: the project folder)')
    .option('--deploy', 'also write a Dockerfile, a compose file with the monitoring stack, and Kubernetes manifests')
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark init pipelines && cd pipelines && tidemark new orders\n  tidemark init --deploy',
    )
    .action(init);
}

async function init(given: string | undefined, { deploy }: { deploy?: boolean }, command: Command): Promise<void> {
  const folder =
    given ?? command.optsWithGlobals<{ project?: string }>().project ?? (process.env.TIDEMARK_PROJECT || '.');
  const deployment = deploy ? (await import('../deploy/plan-deployment.js')).planDeployment(folder) : undefined;
  // A new tidemark.config.ts would be read in place of one in JavaScript.
  const configured = ['js', 'mjs'].some((extension) => existsSync(join(folder, `tidemark.config.${extension}`)));
  const written = [
    ...scaffold('project', folder),
    ...(configured ? [] : scaffold('config', folder)),
    ...keepOutOfGit(folder),
    ...writeNew(folder, deployment?.files ?? []),
  ];
  for (const path of written) console.log(join(folder, path));
  if (deployment) console.error(['', ...deployment.notes, '', NEXT_TO_DEPLOY].join('\n'));
  else console.error(written.length > 0 ? `\n${NEXT}` : 'This is a project already.');
}
