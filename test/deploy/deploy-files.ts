import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { installRoot } from '../../src/support/install.js';

export const textOf = (path) => readFileSync(join(installRoot, path), 'utf8');
export const yamlOf = (path) => parse(textOf(path), { merge: true });

const dockerfile = textOf('Dockerfile');
export const image = {
  port: Number(dockerfile.match(/TIDEMARK_PORT=(\d+)/)[1]),
  stateDir: dockerfile.match(/TIDEMARK_STATE_DIR=(\S+)/)[1],
  project: dockerfile.match(/^WORKDIR (\S+)/m)[1],
  group: Number(dockerfile.match(/^USER \d+:(\d+)/m)[1]),
};
