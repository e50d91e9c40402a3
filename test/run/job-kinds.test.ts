import { PermanentError, param } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { openPipeline } from '../support/pipeline.js';

const runOnce = async (options, request?) => (await openPipeline()).run({ name: 'job', ...options }, request);

describe('a function job', () => {
  it('gets its context, logs and reports statistics', async () => {
    const run = (ctx) => {
      ctx.log('plain');
      ctx.log.warn('attempt', ctx.attempt, ctx.env, ctx.slot instanceof Date);
      ctx.stat('pages', ctx.params.pages);
    };
    expect(await runOnce({ params: { pages: param.number(1) }, run }, { params: { pages: '7' } })).toMatchObject({
      status: 'succeeded',
      stats: { pages: 7 },
      log: ['plain', 'attempt 1 production true'],
    });
  });

  it("reports an error's causes but not its other properties", async () => {
    const error = Object.assign(new Error('fetch failed', { cause: new Error('refused') }), { password: 'hunter2' });
    const run = await runOnce({ run: () => Promise.reject(error) });
    expect(run.error).toMatchObject({ message: 'fetch failed', permanent: false });
    expect(run.error.stack).toContain('Caused by: Error: refused');
    expect(JSON.stringify(run)).not.toContain('hunter2');
  });

  it('drifts by a bound that names no statistic', async () => {
    const run = await runOnce({ drift: { bounds: { page: { min: 1 } } }, run: (ctx) => ctx.stat('pages', 0) });
    expect(run.drift).toEqual(['page has a fixed bound, but there is no such statistic in this run (found: pages).']);
  });

  it('can mark an error as not worth retrying', async () => {
    expect((await runOnce({ run: () => Promise.reject(new PermanentError('no such account')) })).error.permanent).toBe(
      true,
    );
  });

  it.each([Number.NaN, '7', undefined])('fails on the statistic %s', async (value) => {
    expect((await runOnce({ run: (ctx) => ctx.stat('x', value) })).error.message).toContain('expected a finite number');
  });
});

describe('a command job', () => {
  it('gets its arguments and parameters as text, and reports statistics', async () => {
    const script = 'echo "$1|$TIDEMARK_JOB|$TIDEMARK_PARAM_WHO"; printf "rows 3\\noops\\n" >> "$TIDEMARK_STATS"';
    const run = await runOnce({
      params: { who: param.string('`id`') },
      command: ['sh', '-c', script, 'sh', '$(id); *'],
    });
    expect(run).toMatchObject({ status: 'succeeded', stats: { rows: 3 } });
    expect(run.log[0]).toBe('$(id); *|job|`id`');
    expect(run.details.notes).toEqual([expect.stringContaining('TIDEMARK_STATS: line 2 is "oops"')]);
  });

  it.each([
    [['sh', '-c', 'exit 3'], 'sh exited with code 3', false],
    [['sh', '-c', 'exit 78'], 'sh exited with code 78', true],
    [['sh', '-c', 'kill -9 $$'], 'sh was ended by SIGKILL', false],
    [['python etl.py'], 'there is no program "python etl.py"', true],
  ])('fails for %j', async (command, message, permanent) => {
    expect((await runOnce({ command })).error).toEqual({
      message: expect.stringContaining(message),
      permanent,
      reason: 'exit',
    });
  });
});
