import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readEnvFile } from '../../support/env-file.js';
import { type NewFile, templateFiles } from '../scaffold.js';
import { dockerfile } from './dockerfile.js';
import { COPYABLE, envNeeds } from './env-needs.js';
import { packTidemark } from './pack-tidemark.js';
import { type ProjectPackages, projectPackages } from './project-packages.js';
import { composeFile, stackFiles } from './stack-files.js';

export interface Deployment {
  files: NewFile[];
  /** What the user must know or do before the image works. */
  notes: string[];
}

/** Compose would read a new compose.yaml in place of any of these. */
const OTHER_COMPOSE_FILES = ['compose.yml', 'docker-compose.yaml', 'docker-compose.yml'];

/** The files that deploy the project in a folder. Nothing is written. */
export function planDeployment(folder: string): Deployment {
  const packages = projectPackages(folder);
  const { secretFiles, notes } = envNeeds(folder);
  const parts = [
    image(folder, packages, secretFiles),
    tidemarkCopy(folder, packages),
    compose(folder, secretFiles),
    token(folder),
    { files: [], notes },
  ];
  const files = parts.flatMap((part) => part.files);
  return { files, notes: [...parts.flatMap(({ notes }) => notes), ...keptFiles(folder, files)] };
}

function keptFiles(folder: string, files: NewFile[]): string[] {
  const differs = ({ path, text }: NewFile): boolean => {
    const found = statSync(join(folder, path), { throwIfNoEntry: false });
    return found !== undefined && !(found.isFile() && readFileSync(join(folder, path)).equals(Buffer.from(text)));
  };
  const kept = files.filter(differs).map(({ path }) => path);
  if (kept.length === 0) return [];
  const notes = [`Left as they are: ${kept.join(', ')}. To get a new one, move yours away and run this command again.`];
  const ignored = kept.includes('.dockerignore') ? readFileSync(join(folder, '.dockerignore'), 'utf8') : undefined;
  if (ignored === undefined || /^(\*|(\*\*)?\/?\.env\*?)\s*$/m.test(ignored)) return notes;
  return [...notes, 'Add .env to your .dockerignore, so that no build is sent your secrets.'];
}

function image(folder: string, { local }: ProjectPackages, secretFiles: string[]): Deployment {
  const has = (path: string): boolean => existsSync(join(folder, path));
  const requirements = has('requirements.txt');
  const python = requirements || namesIn(join(folder, 'jobs')).some((path) => path.endsWith('.py'));
  const localPackages = local.filter((path) => COPYABLE.test(path) && !path.startsWith('vendor/'));
  const notes = local
    .filter((path) => !COPYABLE.test(path))
    .map(
      (path) =>
        `A build cannot reach the package at ${path}. Put what "npm pack" makes of it in vendor/, then run: npm install ./vendor/FILE.tgz`,
    );
  if (has('package.json') && !has('package-lock.json')) {
    notes.push(
      'Without a package-lock.json, each build picks its own versions of your packages. "npm install" writes one.',
    );
  }
  if (has('data')) notes.push('data/ stays out of the image. In the container it is a volume, which starts empty.');
  const files = [{ path: 'Dockerfile', text: dockerfile({ localPackages, python, requirements, secretFiles }) }];
  return { files: [...files, ...templateFiles('deploy')], notes };
}

function tidemarkCopy(folder: string, { tidemarkCopy: path, isPinned }: ProjectPackages): Deployment {
  if (path === undefined || (isPinned && existsSync(join(folder, path)))) return { files: [], notes: [] };
  const upgrade = isPinned ? 'run this command again' : 'delete it and run this command again';
  const note = `The image gets Tidemark from ${path}. Commit that file. After you upgrade Tidemark, ${upgrade}.`;
  return { files: [{ path, text: packTidemark(folder) }], notes: [note] };
}

function compose(folder: string, secretFiles: string[]): Deployment {
  const other = OTHER_COMPOSE_FILES.find((file) => existsSync(join(folder, file)));
  if (!other) return { files: [composeFile(secretFiles), ...stackFiles()], notes: [] };
  const path = 'compose.tidemark.yaml';
  const note = `${other} is yours, so the stack is in ${path}. Add "-f ${path}" to "docker compose".`;
  return { files: [{ ...composeFile(secretFiles), path }, ...stackFiles()], notes: [note] };
}

function token(folder: string): Deployment {
  const path = join(folder, '.env');
  if (!existsSync(path)) {
    const text = `# Opens the page and the API.\nTIDEMARK_TOKEN=${randomBytes(24).toString('hex')}\n`;
    return { files: [{ path: '.env', text, mode: 0o600 }], notes: ['The token for the page and the API is in .env.'] };
  }
  const isSet = readEnvFile(path).variables.get('TIDEMARK_TOKEN');
  return { files: [], notes: isSet ? [] : ['Add TIDEMARK_TOKEN to .env. "openssl rand -hex 24" makes a good one.'] };
}

function namesIn(folder: string): string[] {
  return existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
}
