// Builds dist/ from src/: the code in a few bundles, its types, and the other files (styles, templates).
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const ENTRIES = [
  'index',
  'testing/index',
  'cli/main',
  ...readdirSync('src/cli/commands').map((file) => `cli/commands/${file.replace(/\.ts$/, '')}`),
  'run/main',
  'job/print-registry',
  // The soak and some tests load these in processes of their own.
  'frame/engine',
  'run/recorder',
  'run/rpc',
  'scheduler/process/run-pool',
  'state/store',
  'support/logger',
];
// Every run waits for these, and each is hundreds of files. All other packages are loaded from node_modules.
const BUNDLED = ['@duckdb/node-api', 'kysely', 'zod'];

const isBundled = (id) => id.startsWith('.') || isAbsolute(id) || BUNDLED.includes(id);
const licenceOf = (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`;

rmSync('dist', { recursive: true, force: true });
const types = ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly'];
const { status } = spawnSync(process.execPath, types, { stdio: 'inherit' });
await build({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, `src/${entry}.ts`])),
  platform: 'node',
  external: (id) => !isBundled(id),
  // One folder down, like src/support/install.ts, which finds the install from where it is.
  output: { dir: 'dist', chunkFileNames: 'parts/[name]-[hash].js' },
});
cpSync('src', 'dist', { recursive: true, filter: (file) => !file.endsWith('.ts') });
writeFileSync('dist/LICENSES.txt', BUNDLED.map(licenceOf).join('\n\n'));
chmodSync('dist/cli/main.js', 0o755);
process.exit(status ?? 1);
