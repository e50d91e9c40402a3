// Compiles src/ into dist/ and copies the files that the compiler leaves behind (styles, page scripts).
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
cpSync('src', 'dist', { recursive: true, filter: (file) => !file.endsWith('.ts') });
chmodSync('dist/cli/main.js', 0o755);
process.exit(status ?? 1);
