import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadJob } from '../../src/job/load.js';
import { openProject } from '../../src/job/open-project.js';
import { parseEnv } from '../../src/support/parse-env.js';
import { startTidemark } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { describeWith } from '../support/system.js';

const read = (root, file) => readFileSync(join(root, file), 'utf8');
const CRONTAB = 'API_TOKEN=abc-123456\n@daily tidy\n@daily tidy\n@hourly report\n';

it('--dry-run shows the jobs from standard input, and writes nothing', async () => {
  const root = scratch({ '.env': 'TZ=Asia/Tokyo\n' });
  const { child, ended } = startTidemark(root, ['import', '-', '--dry-run'], { TZ: ':America/Chicago' });
  child.stdin.end(CRONTAB);
  const { code, stdout, stderr } = await ended;
  expect(code).toBe(0);
  expect(stdout).toContain('// line 4: jobs/report.ts\nimport');
  expect(stdout).toContain("timezone: 'America/Chicago'");
  expect(stderr).toMatch(/CRON_API_TOKEN.*lines 2, 3, 4: cron lets runs overlap.*Would write 3 jobs\./s);
  expect(stdout + stderr).not.toContain('abc-123456');
  expect(readdirSync(root)).toEqual(['.env']);
  expect(read(root, '.env')).toBe('TZ=Asia/Tokyo\n');
});

it('makes a folder a project, and imports no line twice', async () => {
  const root = scratch({ crontab: CRONTAB });
  expect(await tidemark(root, ['import', 'crontab'])).toMatchObject({ code: 0 });
  expect(statSync(join(root, '.env')).mode & 0o777).toBe(0o600);
  expect(read(root, '.gitignore')).toContain('.env\n');
  const env = read(root, '.env');

  const edited = read(root, 'jobs/report.ts').replace("'report',", "'sales',\n  timeout: '1h',");
  writeFiles(root, { 'jobs/report.ts': edited, crontab: `${CRONTAB.replace('tidy', 'tidy ')}@weekly archive\n` });
  renameSync(join(root, 'jobs/report.ts'), join(root, 'jobs/sales.ts'));
  const again = await tidemark(root, ['import', 'crontab']);
  expect(again).toMatchObject({ code: 0, stdout: 'line 5: jobs/archive.ts\n' });
  expect(again.stderr).toContain('line 4: jobs/sales.ts');

  writeFiles(root, {
    crontab: 'API_TOKEN=another-one\n@daily tidy\nPATH=/bin\nAPI_TOKEN=abc-123456\n@hourly report\n',
  });
  const changed = await tidemark(root, ['import', 'crontab']);
  expect(changed.code).toBe(1);
  expect(changed.stderr).toMatch(/line 2: jobs\/tidy\S* came from the same line.*line 5: jobs\/sales.ts came from/s);
  expect(readdirSync(join(root, 'jobs'))).toEqual(['archive.ts', 'sales.ts', 'tidy-2.ts', 'tidy.ts']);
  expect([read(root, 'jobs/sales.ts'), read(root, '.env')]).toEqual([edited, env]);
});

describeWith(['git'], 'in a project', () => {
  it('keeps its jobs and variables, and warns of a .env that others can read', async () => {
    const values = { A_TOKEN: 'a b # c', B_TOKEN: String.raw`it's "$x" \n\\`, C_TOKEN: 'abc' };
    const settings = Object.entries(values).map(([name, value]) => `${name}=${value}\n`);
    const crontab = `${settings.join('')}@daily tidy\n@daily report\n`;
    const root = scratch({
      crontab,
      '.env': 'CRON_C_TOKEN=mine',
      'jobs/Tidy.js': 'mine',
      'jobs/report/job.ts': 'mine',
    });
    chmodSync(join(root, '.env'), 0o644);
    for (const args of [
      ['init', '-q'],
      ['add', '-f', '.env'],
    ])
      execFileSync('git', args, { cwd: root, stdio: 'ignore' });
    const { stdout, stderr } = await tidemark(root, ['import', 'crontab']);
    expect(stdout).toBe('line 4: jobs/tidy-2.ts\nline 5: jobs/report-2.ts\n');
    expect(stderr).toMatch(/chmod 600 \.env.*git rm --cached \.env/s);
    expect(Object.fromEntries(parseEnv(read(root, '.env')).variables)).toEqual({
      CRON_A_TOKEN: values.A_TOKEN,
      CRON_B_TOKEN: values.B_TOKEN,
      CRON_C_TOKEN: 'mine',
      CRON_C_TOKEN_2: 'abc',
    });
  });
});

it.each([
  ['a folder as .env', { '.env/bin/python': '' }, 'crontab', 1, 'is not a file'],
  ['a .env in UTF-16', { '.env': Buffer.from('\ufeffA=1\n', 'utf16le') }, 'crontab', 1, 'Save it as UTF-8'],
  ['a file that is not text', { crontab: Buffer.from([0x1f, 0x8b, 0]) }, 'crontab', 1, 'not a crontab'],
  ['no file', {}, 'other', 2, 'There is no file other'],
])('writes nothing with %s', async (_, files, file, code, message) => {
  const root = scratch({ crontab: CRONTAB, ...files });
  expect(await tidemark(root, ['import', file])).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(readdirSync(root)).not.toContain('jobs');
});

it('does not take a zone that it cannot name for UTC', async () => {
  const { code, stderr } = await tidemark(scratch({ crontab: CRONTAB }), ['import', 'crontab'], { TZ: 'CET-1CEST' });
  expect(code).toBe(1);
  expect(stderr).toContain('"CET-1CEST" is not a time zone');
});

it('text that looks like code or steers a terminal stays text', async () => {
  const odd = `'"}); throw 1; */ \`\${1}\` \\u0041 $& \u2028 \u202e \x1b[2J \r é😀`;
  const crontab = `"a-b'"=x${odd}\n__proto__=1\nMAILTO=x${odd}\n# ${odd}\n@daily echo ${odd}%${odd}\n\x1b[2J 2 3 4 5 x\n`;
  const root = scratch({ crontab });
  const { stdout, stderr } = await tidemark(root, ['import', 'crontab']);
  expect(stdout + stderr + read(root, 'jobs/echo.ts')).not.toMatch(/[^\P{C}\n]|\u2028/u);
  const { definition } = await loadJob(await openProject({ root, variables: {} }), 'echo');
  expect(definition).toMatchObject({ command: `echo ${odd}`, stdin: `${odd}\n`, env: { "a-b'": `x${odd}` } });
  expect(definition.description).toContain(odd.slice(0, 30));
  expect(Object.keys(definition.env)).toContain('__proto__');
});

it('a run waits for what the line starts in the background, and keeps its exit code', async () => {
  const root = scratch({ 'work.sh': 'sleep 0.3; echo done > result' });
  writeFiles(root, { crontab: `HOME=${root}\n@daily sh work.sh >/dev/null 2>&1 & exit 3 # later\n` });
  await tidemark(root, ['import', 'crontab']);
  const { stdout, stderr } = await tidemark(root, ['run', 'work']);
  expect(stdout + stderr).toContain('exited with code 3');
  expect(read(root, 'result')).toBe('done\n');
});
