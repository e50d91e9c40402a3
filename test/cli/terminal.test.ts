import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { terminalText } from '../../src/support/terminal-text.js';
import { bin, commandEnv, scratch, tidemark } from '../support/cli.js';
import { freePort } from '../support/system.js';

// A window title, a colour, a cleared screen in seven and in eight bits, a backspace and a carriage return.
const TEXT = 'a\x1b]0;title\x07b\x1b[31mc\x1b[2Jd\x9b2Je\bf\rg';
const SHOWN = String.raw`a\u001b]0;title\u0007bc\u001b[2Jd\u009b2Je\bf\rg`;
const STEERS = /(?![\t\n])\p{Cc}/u;
const literal = JSON.stringify(TEXT);
const thrower = (more = '') => ({
  'jobs/bad.js': `export default { name: 'bad', ${more}
    run: () => { process.stdout.write(${literal}.slice(0, -2) + '\\n'); throw new Error(${literal}); } };`,
  'jobs/bad/fixtures/basic.json': '{}',
  'jobs/broken.js': `throw new Error(${literal});`,
});
const ON_TERMINAL = {
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(
    'for (const stream of [process.stdout, process.stderr]) Object.assign(stream, { isTTY: true, hasColors: () => false });',
  )}`,
};

it('keeps tabs, line ends and the value of JSON', () => {
  expect(terminalText('a\tb\r\nü\n')).toBe('a\tb\r\nü\n');
  expect(terminalText(TEXT)).toBe(SHOWN);
  expect(JSON.parse(terminalText(JSON.stringify(`\\${TEXT}\x7f`)))).toBe(`\\${TEXT}\x7f`);
});

it("prints a job's errors and output as text, in every command", async () => {
  const root = scratch(thrower());
  const commands = [['run', 'bad'], ['logs', 'bad'], ['runs'], ['check'], ['test', 'bad'], ['logs', TEXT]];
  for (const args of commands) {
    const { stdout, stderr } = await tidemark(root, args);
    expect(stdout + stderr, args[0]).toContain(String.raw`a\u001b]0;title`);
    expect(stdout + stderr, args[0]).not.toMatch(STEERS);
  }
  const { stdout } = await tidemark(root, ['runs', '--json']);
  expect(stdout).not.toMatch(STEERS);
  expect(stdout).toContain(literal.slice(1, -1).replace('\x9b', '\\u009b'));
});

it('leaves rows exact in a pipe, but not on a terminal', async () => {
  const root = scratch({ 'rows.jsonl': `{"note":${literal}}\n` });
  const cat = async (env) => (await tidemark(root, ['cat', 'rows.jsonl', '--format', 'csv'], env)).stdout;
  expect(await cat()).toContain(TEXT);
  expect(await cat(ON_TERMINAL)).toContain(SHOWN);
});

it.each([
  ['JSON lines', {}],
  ['lines for people', ON_TERMINAL],
])("keeps serve's own log of %s text", async (_, env) => {
  const options = { cwd: scratch(thrower("schedule: '* * * * * *',")), env: commandEnv(env) };
  const serve = spawn(process.execPath, [bin, 'serve', '--port', String(await freePort())], options);
  const closed = once(serve, 'close');
  onTestFinished(() => serve.kill() && closed);
  let log = '';
  serve.stderr.setEncoding('utf8').on('data', (piece) => {
    log += piece;
  });
  await expect.poll(() => log).toMatch(/broken.*title.*"bad".*title/s);
  expect(log).not.toMatch(STEERS);
});
