import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { built } from '../../src/support/install.js';
import { createLogger } from '../../src/support/logger.js';

function logging(code) {
  const start = `import { createLogger } from ${JSON.stringify(built('support/logger.js'))}; const logger = createLogger();`;
  return spawn(process.execPath, ['--input-type=module', '-e', start + code]);
}

const FLOOD = `for (let n = 0; n < 20_000; n++) logger.info('x'.repeat(1000)); console.log('done');`;
const parsed = async (stream) =>
  (await text(stream))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

it('writes JSON lines, and of an error only what describes it', async () => {
  const child = logging(`
    const err = Object.assign(new Error('lost'), { client: { password: 'hunter2' } });
    logger.child({ job: 'orders' }).error({ err }, 'failed');`);
  const [line] = await parsed(child.stderr);
  expect(line).toMatchObject({ level: 'error', job: 'orders', msg: 'failed', err: { message: 'lost' } });
  expect(JSON.stringify(line)).not.toContain('hunter2');
});

it('drops what nobody reads, and says how much once somebody does', async () => {
  const child = logging(`${FLOOD} process.stdin.resume();`);
  await once(child.stdout, 'data');
  const reading = parsed(child.stderr);
  child.stdin.end();
  const lines = await reading;
  expect(lines.length).toBeLessThan(2000);
  expect(lines.length - 1 + lines.at(-1).lines).toBe(20_000);
});

it('lets the process end though nobody ever reads', async () => {
  expect(await once(logging(FLOOD), 'exit')).toEqual([0, null]);
});

it('survives a reader that has gone', async () => {
  const child = logging(FLOOD);
  child.stderr.destroy();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it('refuses an unknown level', () => {
  expect(() => createLogger({ level: 'loud' })).toThrow('there is no log level "loud"');
});
