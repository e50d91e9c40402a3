import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LOG_MARK } from '../../src/run/process-protocol.js';
import { RunLog } from '../../src/scheduler/process/run-log.js';
import { manualClock } from '../support/clock.js';

function listening(clock = manualClock()) {
  const log = new RunLog(clock);
  const lines = [];
  log.listen((batch) => lines.push(...batch));
  return { log, lines };
}

function messagesOf(pieces) {
  const { log, lines } = listening();
  for (const piece of pieces) log.write('stdout', piece);
  log.drain();
  return lines.map(({ message }) => message);
}

it('passes lines on while the run lasts, with their time and stream', async () => {
  const clock = manualClock();
  const { log, lines } = listening(clock);
  log.write('stderr', 'careful\nnot yet');
  await expect.poll(() => lines).toEqual([{ time: clock.now(), level: 'warn', source: 'stderr', message: 'careful' }]);
});

it.each([
  ['a\r\n\r\nb', ['a', '', 'b']],
  ['10%\r50%\r100%\r\n', ['100%']],
  ['\u001b[31mred\u001b[0m \0\n', ['red \ufffd']],
  [`open${LOG_MARK}warn logged\n`, ['open', 'logged']],
  [`${'x'.repeat(50_000)}\nnext`, [`${'x'.repeat(8000)}…`, 'next']],
])('reads text %# the same however it is cut into pieces', (text, expected) => {
  const property = fc.property(fc.array(fc.nat(text.length)), (cuts) => {
    const ends = [0, ...cuts.sort((a, b) => a - b), text.length];
    expect(messagesOf(ends.slice(1).map((end, at) => text.slice(ends[at], end)))).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it.each([1, 700, 20_000])('keeps the head and the tail of a flood that comes %i lines at a time', (size) => {
  const all = Array.from({ length: 20_000 }, (_, n) => String(n));
  const pieces = all.filter((_, n) => n % size === 0).map((n) => `${all.slice(+n, +n + size).join('\n')}\n`);
  expect(messagesOf(pieces)).toEqual([
    ...all.slice(0, 5000),
    expect.stringContaining('The log is full'),
    '14500 lines were dropped here.',
    ...all.slice(-500),
  ]);
});
