import { expect, it } from 'vitest';
import { rowJoiner } from '../../src/postgres/join-rows.js';

function message(kind, body) {
  const bytes = Buffer.from(`${kind}size${body}`);
  bytes.writeUInt32BE(body.length + 4, 1);
  return bytes;
}

function messagesIn(bytes) {
  const messages = [];
  for (let at = 0; at < bytes.length; at += 1 + bytes.readUInt32BE(at + 1))
    messages.push(
      `<${bytes.toString('latin1', at, at + 1)}>${bytes.subarray(at + 5, at + 1 + bytes.readUInt32BE(at + 1))}`,
    );
  return messages;
}

it('joins rows and keeps every other message, wherever the chunks end', () => {
  const sent = ['Hhead', 'done', 'd', 'ddddddddddddd', 'Nnotice', 'dtwo', 'dthree', 'c', 'CCOPY 5', 'ZT'];
  const bytes = Buffer.concat(sent.map((each) => message(each[0], each.slice(1))));
  const joined = ['<H>head', `<d>one${'d'.repeat(12)}`, '<N>notice', '<d>twothree', '<c>', '<C>COPY 5', '<Z>T'];
  const passed = (step) => {
    const join = rowJoiner();
    const starts = Array.from({ length: Math.ceil(bytes.length / step) }, (_, at) => at * step);
    return messagesIn(Buffer.concat(starts.map((at) => join(Buffer.from(bytes.subarray(at, at + step))))));
  };
  expect(passed(bytes.length)).toEqual(joined);
  for (let step = 1; step < bytes.length; step++) {
    const text = passed(step).join('');
    expect(text.replace(/(?<=<d>\w*)<d>/g, '')).toBe(joined.join(''));
  }
});
