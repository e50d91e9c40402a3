import { inspect } from 'node:util';
import fc from 'fast-check';
import { secret } from 'tidemark';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  hide,
  hideInName,
  hideInValue,
  learn,
  learnFileVariables,
  learnVariables,
} from '../../src/support/hiding/hide.js';
import { parseEnv } from '../../src/support/parse-env.js';
import { isSecret, lookUpSecret, shown } from '../../src/support/secret.js';
import { scratch } from '../support/cli.js';

afterEach(() => void vi.unstubAllEnvs());

describe('a secret', () => {
  it('shows only its name', () => {
    vi.stubEnv('SHOP_PIN', 'ostrich-4471');
    const pin = secret('SHOP_PIN');
    expect([pin.value, isSecret(pin), isSecret({ name: 'SHOP_PIN' })]).toEqual(['ostrich-4471', true, false]);
    expect([`${pin}`, inspect(pin), JSON.parse(JSON.stringify(pin)), shown(pin)]).toEqual(
      Array(4).fill("secret('SHOP_PIN')"),
    );
    expect(() => secret('sk-not-a-name')).toThrow(/^(?!.*sk-not).*name of a variable/);
  });

  it('is the variable, or else the file, and says why it is neither', () => {
    const root = scratch({ pin: 'from a file\r\n', empty: '\n' });
    const lookUp = (variables) => String(lookUpSecret('PIN', variables, root));
    expect(lookUp({ PIN: 'direct', PIN_FILE: 'pin' })).toBe('direct');
    expect(lookUp({ PIN: '', PIN_FILE: 'pin' })).toBe('from a file');
    expect(lookUp({ PIN_FILE: 'gone' })).toMatch(/PIN is not set.*PIN_FILE.*ENOENT/);
    expect(lookUp({ PIN_FILE: 'empty' })).toMatch(/PIN is not set.*empty/);
    expect(() => secret('NEVER_SET').value).toThrow('Set NEVER_SET in the environment or in .env');
  });

  it.each([
    ['postgres://ann:p@ss/w:rd@db:5432/shop', 'postgres://ann@db:5432/shop'],
    ['postgres://ann@azure:pw@db/shop', 'postgres://ann@azure@db/shop'],
    ['postgres://db/shop?password=pw&sslmode=require', 'postgres://db/shop?sslmode=require'],
    ['postgres://db/shop?user=ann&password=pw', 'postgres://db/shop?user=ann'],
    ['postgres://db:5432/shop?user=ann@azure', 'postgres://db:5432/shop?user=ann@azure'],
  ])('shows %s without its password', (url, expected) => expect(shown(url)).toBe(expected));
});

describe('hiding', () => {
  const ascii = (text) => text.replace(/[^ -~]/g, (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const json = (text) => JSON.stringify(text).slice(1, -1);
  const SPELLINGS = [
    (text) => text,
    encodeURIComponent,
    (text) => encodeURIComponent(encodeURIComponent(text)),
    (text) => encodeURIComponent(text).replace(/%../g, (each) => each.toLowerCase()),
    (text) => new URLSearchParams({ '': text }).toString().slice(1),
    (text) => Buffer.from(text).toString('hex').replace(/../g, '%$&'),
    (text) => text.replaceAll('&', '&amp;').replaceAll('"', '&#34;').replaceAll("'", '&#x27;'),
    json,
    (text) => json(json(text)),
    (text) => ascii(json(text)).replaceAll('/', '\\/'),
    (text) => json(new URLSearchParams({ '': text }).toString().slice(1)),
  ];

  it('finds any value in any spelling, and leaves the text around it', () => {
    const unit = fc.constantFrom(...'abcXYZ019 +%/\\"\'&=#?nu\té€😀');
    const values = fc.string({ unit, minLength: 6, maxLength: 30 }).map((text) => `Q${text}Q`);
    const property = fc.property(values, fc.constantFrom(...SPELLINGS), (value, spell) => {
      learn(value, 'KEY');
      expect(hide(`50%25 \\n<${spell(value)}> a+b`)).toBe('50%25 \\n<[KEY]> a+b');
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('finds what is left of a value that was cut, wrapped or spread over lines', () => {
    const value = 'sk-live-0a1b2c3d4e5f6g7h8i9j0k1l2m';
    learn(value, 'LIVE');
    for (let length = 12; length < value.length; length++) {
      expect(hide(`(${value.slice(0, length)}) (${value.slice(-length)})`)).toBe('([LIVE]) ([LIVE])');
    }
    expect(hide(`"${value.slice(0, 10)}"... is not valid JSON`)).toBe('"[LIVE]"... is not valid JSON');
    expect(hide(`${'.'.repeat(52)}${value}`.slice(0, 60))).toMatch(/\.\[LIVE\]$/);
    learn('{\n  "first": "walrus"\n  sec0nd\n}\n', 'LINES');
    expect(['{', ' "first": "walrus"', 'sec0nd'].map(hide)).toEqual(['{', ' [LINES]', '[LINES]']);
  });

  it('takes a variable for a secret by its name and length, or by a password in it', () => {
    learnVariables({
      A_TOKEN: 'eight888',
      B_KEY: 'seven77',
      KEY_NAME: 'not-at-the-end',
      SHOP: 'postgres://ann:h%40ddock@db.example/shop',
      LOCAL: 'postgres://postgres:postgres@localhost/x',
    });
    expect(hide('eight888 seven77 not-at-the-end h@ddock db.example postgres')).toBe(
      '[A_TOKEN] seven77 not-at-the-end *** db.example postgres',
    );
  });

  it('hides the other long values of .env from people, but not in labels or in what drift compares', () => {
    const variables = { LOGIN: 'plain-looking', AREA: 'emea', TIDEMARK_ENV: 'development', CA_FILE: 'certs/ca.pem' };
    learnFileVariables(new Map(Object.entries(variables)));
    const text = Object.values(variables).join(' ');
    expect([hide(text), hideInName(text), hideInValue(text)]).toEqual([
      '[LOGIN] emea development certs/ca.pem',
      text,
      text,
    ]);
  });

  it.each([
    ['see https://ann:un@known@host/x, then', 'see https://ann:***@host/x, then'],
    ['redis://:unknown@host', 'redis://:***@host'],
    ['u=https%3A%2F%2Fann%3Aunknown%40host', 'u=https%3A%2F%2Fann%3A***%40host'],
    ['https://host/?user=ann&password=unknown&x=1', 'https://host/?user=ann&password=***&x=1'],
    ['Write postgres://USER:PASSWORD@HOST:PORT/DATABASE'],
    ['https://host:8080/@ann {"a":"http://host:80","b":"ann@host"}'],
  ])('hides the password of any URL, and nothing else: %s', (text, expected = text) =>
    expect(hide(text)).toBe(expected),
  );

  it('keeps the host of a secret URL, short values inside words, and names that only resemble a value', () => {
    learn('https://hooks.example.org/services/T0123/B4567', 'HOOK');
    learn('42', 'SHORT');
    learn('exports/daily_revenue.csv', 'S3_KEY');
    expect(hide('hooks.example.org refused /services/T0123/B4567: 42 of 1420')).toBe(
      'hooks.example.org refused [HOOK]: [SHORT] of 1420',
    );
    learn('lates', 'WEAK');
    expect(['daily_revenue', 'latest_rows'].map(hideInName)).toEqual(['daily_revenue', 'latest_rows']);
  });
});

it('reads a .env file, and tells which lines it cannot', () => {
  const { variables, badLines } = parseEnv(
    [
      '# comment',
      'A=pass#word',
      'export B = two words  # comment\r',
      String.raw`C='$A \n # "' # comment`,
      String.raw`D="a\nb \"c\" C:\data"`,
      'E="first',
      'F=second"',
      'just words',
      'G=',
      'H=#1=2',
      'I="unclosed',
      'A2=last',
      'J=caf\ufffd',
    ].join('\n'),
  );
  expect(Object.fromEntries(variables)).toEqual({
    A: 'pass#word',
    B: 'two words',
    C: '$A \\n # "',
    D: 'a\nb "c" C:\\data',
    E: 'first\nF=second',
    G: '',
    H: '#1=2',
    A2: 'last',
  });
  expect(badLines).toEqual([8, 11, 13]);
});
