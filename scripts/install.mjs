// Makes a fresh clone ready to run: installs the packages if they are missing or out of date, and builds.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// npm writes this file last, so an install that was cut short has none.
const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');
const complete = installed && modified('node_modules/typescript/package.json') > 0;

if (!complete) console.error('Installing packages. Where SQLite must be compiled, this takes a few minutes.');
// An install ends in the "prepare" script, which builds.
const args = complete ? ['run', '--silent', 'build'] : ['ci', '--include=dev', '--loglevel=error'];
process.exit(spawnSync('npm', args, { stdio: ['ignore', 2, 2] }).status ?? 1);
