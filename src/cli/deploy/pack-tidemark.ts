import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TidemarkError } from '../../support/errors.js';
import { installRoot } from '../../support/install.js';

const PACK_LIMIT_MS = 120_000;

/** The Tidemark that a project has installed, or else the running one, as `npm pack` would give it. */
export function packTidemark(project: string): Buffer {
  const own = join(project, 'node_modules/tidemark');
  const source = existsSync(own) ? own : installRoot;
  // Its scripts would build it from sources that an install does not have.
  const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
  const work = mkdtempSync(join(tmpdir(), 'tidemark-pack-'));
  try {
    writeFileSync(join(work, 'package.json'), JSON.stringify(manifest, null, 2));
    for (const part of [...manifest.files, 'LICENSE']) {
      if (existsSync(join(source, part))) cpSync(join(source, part), join(work, part), { recursive: true });
    }
    const { stderr, error } = spawnSync('npm', ['pack', '--loglevel=error', '--pack-destination=.', '--cache=.cache'], {
      cwd: work,
      timeout: PACK_LIMIT_MS,
      killSignal: 'SIGKILL',
    });
    const packed = readdirSync(work).find((file) => file.endsWith('.tgz'));
    if (packed && !error) return readFileSync(join(work, packed));
    throw new TidemarkError(`"npm pack" made no copy of Tidemark, so nothing was written: ${error?.message ?? stderr}`);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
