import { expect, it } from 'vitest';
import { param, resolveParams } from '../../src/job/params.js';

const specs = {
  region: param.string('emea'),
  limit: param.number(10),
  dry: param.boolean(false),
  day: param.date('2026-01-01'),
  kinds: param.list(['a']),
};

it('gives defaults, and converts text from the command line', () => {
  expect(resolveParams(specs, {})).toEqual({ region: 'emea', limit: 10, dry: false, day: '2026-01-01', kinds: ['a'] });
  expect(resolveParams(specs, { region: '007', limit: '0', dry: 'true', day: '2024-02-29', kinds: 'x, y' })).toEqual({
    region: '007',
    limit: 0,
    dry: true,
    day: '2024-02-29',
    kinds: ['x', 'y'],
  });
  expect(resolveParams(specs, { kinds: '["x, y"]' }).kinds).toEqual(['x, y']);
  expect(resolveParams(specs, { kinds: '' }).kinds).toEqual([]);
});

it.each([
  [{ limit: 'ten' }, 'Parameter "limit" is "ten"; expected a number.'],
  [{ limit: '' }, 'expected a number'],
  [{ limit: '9007199254740993' }, 'too many digits for a number'],
  [JSON.parse('{ "limit": 9007199254740993 }'), 'too many digits for a number'],
  [{ dry: 'yes' }, 'expected true or false'],
  [{ day: '2026-02-30' }, 'expected a day as YYYY-MM-DD'],
  [{ kinds: '[1' }, 'expected a list'],
  [{ regoin: 'x' }, 'There is no parameter "regoin" (found: region, limit, dry, day, kinds).'],
  [{ constructor: 'x' }, 'There is no parameter "constructor"'],
])('refuses %j', (given, message) => expect(() => resolveParams(specs, given)).toThrow(message));

it('asks for a parameter that has no default', () => {
  expect(() => resolveParams({ day: param.date() }, {})).toThrow('Pass --param day=VALUE');
});
