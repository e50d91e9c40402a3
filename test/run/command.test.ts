import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { secret } from 'tidemark';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { unreadOperators } from '../../src/job/command-shape.js';
import { scratch, tidemark } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';

const runOnce = async (options, files?) => {
  const pipeline = await openPipeline(files);
  return { ...(await pipeline.run({ name: 'job', ...options })), root: pipeline.root };
};
const jobFile = (name, options) =>
  `import { defineJob, secret } from 'tidemark';\nexport default defineJob({ name: '${name}', ${options} });`;

describe('a command', () => {
  it('that is one string runs in /bin/sh, or in the shell given', async () => {
    const run = await runOnce({ command: 'echo one two | tr a-z A-Z > out.txt && echo "$0"' });
    expect(readFileSync(join(run.root, 'out.txt'), 'utf8')).toBe('ONE TWO\n');
    expect(run.log).toEqual(['/bin/sh']);
    expect((await runOnce({ command: 'echo {1..3}', shell: 'bash' })).log).toEqual(['1 2 3']);
  });

  it('runs in its folder, where a relative program is looked for too', async () => {
    const run = await runOnce({ command: ['sh', './where.sh'], cwd: 'my etl' }, { 'my etl/where.sh': 'pwd -P' });
    expect(run.log).toEqual([realpathSync(join(run.root, 'my etl'))]);
  });

  it.each([
    ['gone', 'ENOENT'],
    ['a.txt', 'ENOTDIR'],
  ])('blames the folder %s, and not the program', async (cwd, code) => {
    const { error } = await runOnce({ command: ['true'], cwd }, { 'a.txt': '' });
    expect(error.message).toMatch(new RegExp(`cwd: .*/${cwd} is no folder that it can run in \\(${code}\\)`));
  });

  it("gets its variables as they are written, on top of the runner's and below Tidemark's own", async () => {
    vi.stubEnv('FROM_RUNNER', 'kept');
    vi.stubEnv('VAULT', 'open sesame');
    onTestFinished(() => vi.unstubAllEnvs());
    const env = { A: ' $HOME `id` ', EMPTY: '', B: secret('VAULT'), TIDEMARK_JOB: 'other' };
    const run = await runOnce({ command: ['printenv', 'A', 'EMPTY', 'B', 'FROM_RUNNER', 'TIDEMARK_JOB'], env });
    expect(run.log).toEqual([' $HOME `id` ', '', 'open sesame', 'kept', 'job']);
  });

  it('fails before it starts if a secret is not set', async () => {
    const run = await runOnce({ command: 'echo ran', env: { A: secret('NOT_THERE') } });
    expect(run).toMatchObject({ log: [], error: { reason: 'secret', permanent: true } });
  });

  it('reads its standard input, also by name, and may leave it unread', async () => {
    const run = await runOnce({ command: 'cat /dev/stdin', stdin: 'één\ntwee' });
    expect(run.log).toEqual(['één', 'twee']);
    expect(readdirSync(join(run.root, '.tidemark/tmp'))).toEqual([`stats-${run.runId}`]);
    expect((await runOnce({ command: 'true', stdin: 'x'.repeat(2 ** 22) })).status).toBe('succeeded');
    expect((await runOnce({ command: 'wc -c' })).log).toEqual(['0']);
  });

  it.each([
    [{ command: ['ls'], shell: 'bash' }, /shell: no shell reads a list/],
    [{ command: ' ' }, /command: expected a list/],
    [{ command: [] }, /command: expected a list/],
    [{ command: ['ls', 3] }, /command.1: expected text/],
    [{ command: `curl ${secret('HOOK')}` }, /Write "\$HOOK" there, and add env: \{ HOOK: secret\('HOOK'\) \}/],
    [{ command: 'ls', env: { A: `Bearer ${secret('HOOK')}` } }, /env.A: it holds the words secret/],
    [{ command: 'ls', env: { N: 3 } }, /env.N: expected text/],
    [{ command: 'ls', env: { 'A=B': 'c' } }, /holds no "="/],
    [{ run() {}, cwd: 'x' }, /no option "cwd"/],
  ])('is refused as %j', async (options, message) => {
    await expect(runOnce(options)).rejects.toThrow(message);
  });
});

describe('a failed command', () => {
  it('quotes the end of standard error, and nothing of standard output', async () => {
    const { error } = await runOnce({ command: 'seq 30 >&2; echo >&2; echo done; exit 4' });
    const quoted = Array.from({ length: 10 }, (_, at) => 21 + at).join('\n');
    expect(error.message).toBe(`jobs/job.ts: the command exited with code 4. It ended with: 30\n\n${quoted}`);
  });

  it('does so from a process of its own too, without secrets or colours', async () => {
    const command = 'seq 20000 >&2; printf "\\033[31mrefused $KEY\\033[0m" > /dev/stderr; exit 1';
    const options = `command: ${JSON.stringify(command)}, env: { KEY: secret('VAULT') }`;
    const root = scratch({ 'jobs/a.ts': jobFile('a', options) });
    const { stdout } = await tidemark(root, ['run', 'a', '--json'], { VAULT: 'open sesame' });
    expect(JSON.parse(stdout).error).toMatch(
      /code 1\. It ended with: refused \[VAULT\]\n\n19992\n[\d\n]+refused \[VAULT\]$/,
    );
  });
});

describe('shell operators in a list', () => {
  it.each([
    [['ls', '>', 'out'], ['>']],
    [
      ['ls', '>>log.txt', '2>&1'],
      ['>>', '2>'],
    ],
    [['ls', '>/dev/null'], ['>']],
    [
      ['a', '|', 'b', '&&', 'c'],
      ['|', '&&'],
    ],
    [['python etl.py > out.txt'], ['>']],
    [['sh', '-c', 'a | b > c'], undefined],
    [['pip', 'install', 'x>=2', '>=2.1', '>5'], undefined],
    [['find', '.', '-exec', 'rm', '{}', ';'], undefined],
    ['a | b', undefined],
  ])('of %j are %j', (command, operators) => {
    expect(unreadOperators({ name: 'a', command })).toEqual(operators);
  });

  it('get a warning from check', async () => {
    const root = scratch({ 'jobs/a.ts': jobFile('a', "command: ['ls', '|', 'wc']") });
    const { code, stdout, stderr } = await tidemark(root, ['check']);
    expect(stdout + stderr).toContain('jobs/a.ts: command: no shell reads a list, so the program gets "|" as text.');
    expect(code).toBe(0);
  });
});
