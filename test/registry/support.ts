import { execFileSync } from 'node:child_process';
import { scratch, writeFiles } from '../support/cli.js';

export const ID = { name: 'id', type: 'int64' };
export const AMOUNT = { name: 'amount', type: 'float64' };
export const NOTE = { name: 'note', type: 'string', nullable: true };

export const file = (...columns) => JSON.stringify({ columns });
export const config = (values) => ({ 'tidemark.config.ts': `export default ${JSON.stringify(values)};` });

/** The file of a data job with one input and one output, named `rows` and `out`. */
export function job(name, { input, output = `dataset('${name}')`, step = 'rows' }) {
  return {
    [`jobs/${name}.ts`]: `import { col, dataset, defineJob, files, registeredSchema, schema, sql, t } from 'tidemark';
      export default defineJob({
        name: '${name}',
        inputs: { rows: ${input} },
        outputs: { out: ${output} },
        transform: ({ rows }) => ({ out: ${step} }),
      });`,
  };
}

export function repository(files = {}) {
  const root = scratch(files);
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  const git = (...args) => execFileSync('git', [...identity, ...args], { cwd: root, env, encoding: 'utf8' });
  git('init', '--quiet', '--initial-branch=main');
  return {
    root,
    git,
    commit(changes, tag) {
      writeFiles(root, changes);
      git('add', '--all');
      git('commit', '--quiet', '--allow-empty', '--message=change');
      if (tag) git('tag', '--annotate', '--message=release', tag);
    },
  };
}
