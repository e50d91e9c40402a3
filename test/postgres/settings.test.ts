import { expect, it } from 'vitest';
import { settingsOf } from '../../src/postgres/settings.js';

const settings = (query) => settingsOf(`postgres://ann@127.0.0.1/shop?${query}`, 'the URL');

it.each([
  ['ssl=true', ['verify-full']],
  ['ssl=no-verify', ['require']],
  ['ssl=true&sslmode=require', ['require']],
])('%s checks the certificate as the driver would', (query, modes) => {
  expect(settings(query).attempts.map((url) => new URL(url).searchParams.get('sslmode'))).toEqual(modes);
});

it('a limit of 0 is the usual one, and not for ever', () => {
  expect(settings('connect_timeout=0&lock_timeout=0')).toMatchObject({ connectMs: 10_000, lockMs: 30_000 });
});
